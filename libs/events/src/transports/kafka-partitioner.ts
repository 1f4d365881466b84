import type { PartitionerArgs } from 'kafkajs';

const MULTIPLIER = 0x5bd1e995;
const SEED = 0x9747b28c;

/** MurmurHash2, as Kafka's own producer has it. kafkajs computes the same through BigInts. */
function murmur2(bytes: Buffer): number {
  const tail = bytes.length % 4;
  let hash = SEED ^ bytes.length;
  for (let at = 0; at < bytes.length - tail; at += 4) {
    const word = Math.imul(bytes.readInt32LE(at), MULTIPLIER);
    hash = Math.imul(hash, MULTIPLIER) ^ Math.imul(word ^ (word >>> 24), MULTIPLIER);
  }
  if (tail > 0) hash = Math.imul(hash ^ bytes.readUIntLE(bytes.length - tail, tail), MULTIPLIER);
  hash = Math.imul(hash ^ (hash >>> 13), MULTIPLIER);
  return hash ^ (hash >>> 15);
}

export const partitionByKey = ({ message, partitionMetadata }: PartitionerArgs): number =>
  (murmur2(Buffer.from(message.key as string)) & 0x7fffffff) % partitionMetadata.length;
