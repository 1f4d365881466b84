// kafkajs allocates a buffer for every header of every record. This writes the same bytes into one
// buffer, which gains far more than 10% from end to end (docs/performance.md, "Shortcuts").
// https://kafka.apache.org/documentation/#recordbatch
import Encoder from 'kafkajs/src/protocol/encoder';
import crc32C from 'kafkajs/src/protocol/recordBatch/crc32C';
import type { Message } from './transport';

export interface Send {
  acks: number;
  timeout: number;
  compression?: number;
  topicData: { topic: string; partitions: { partition: number; messages: Message[] }[] }[];
}

const BATCH_HEADER_BYTES = 61;
/** Where the checksum stands. It covers all that follows it. */
const CRC_AT = 17;

/** Of a zigzag varint that is not negative. */
const varintSize = (value: number) => Math.ceil((33 - Math.clz32(value)) / 7);

/** The strings of a record in their order, with their lengths in bytes. */
function measure({ key, value, headers }: Message, index: number) {
  const texts = [key, value];
  for (const name in headers) texts.push(name, headers[name] as string);
  const lengths = texts.map((text) => Buffer.byteLength(text));
  const headerCount = texts.length / 2 - 1;
  const size = lengths.reduce(
    (sum, length) => sum + varintSize(length) + length,
    2 + varintSize(index) + varintSize(headerCount),
  );
  return { texts, lengths, headerCount, size };
}

function recordBatch(messages: Message[], now: number): Buffer {
  const records = messages.map(measure);
  const bytes = Buffer.alloc(
    records.reduce((sum, { size }) => sum + varintSize(size) + size, BATCH_HEADER_BYTES),
  );
  let at = BATCH_HEADER_BYTES;
  const varint = (value: number) => {
    let rest = value * 2;
    for (; rest > 0x7f; rest >>>= 7) bytes[at++] = (rest & 0x7f) | 0x80;
    bytes[at++] = rest;
  };
  records.forEach(({ texts, lengths, headerCount, size }, index) => {
    varint(size);
    at += 2; // No attributes, and the batch's own timestamp.
    varint(index);
    texts.forEach((text, position) => {
      varint(lengths[position] as number);
      at += bytes.write(text, at);
      if (position === 1) varint(headerCount);
    });
  });

  bytes.writeInt32BE(bytes.length - 12, 8); // The length of what follows.
  bytes.writeInt8(2, 16); // The format's version.
  bytes.writeInt32BE(messages.length - 1, 23); // The last record's offset.
  bytes.writeBigInt64BE(BigInt(now), 27); // The first timestamp,
  bytes.writeBigInt64BE(BigInt(now), 35); // and the latest.
  bytes.writeBigInt64BE(-1n, 43); // No producer id.
  bytes.writeInt32BE(messages.length, 57);
  bytes.writeUInt32BE(crc32C(bytes.subarray(CRC_AT + 4)), CRC_AT);
  return bytes;
}

/** The body of a Produce request of versions 3 to 7, uncompressed and outside any transaction. */
export function encodeProduceRequest({ acks, timeout, topicData }: Send, now: number): Encoder {
  const request = new Encoder()
    .writeString(null)
    .writeInt16(acks)
    .writeInt32(timeout)
    .writeInt32(topicData.length);
  for (const { topic, partitions } of topicData) {
    request.writeString(topic).writeInt32(partitions.length);
    for (const { partition, messages } of partitions)
      request.writeInt32(partition).writeBytes(recordBatch(messages, now));
  }
  return request;
}
