import { setTimeout as sleep } from 'node:timers/promises';
import { MIB } from '@assay/platform';
import type { Consumer, EachBatchPayload, Kafka, KafkaMessage } from 'kafkajs';
import type { Delivery, Reader } from './transport';

const HEARTBEAT_MS = 1000;

function readHeaders(message: KafkaMessage): Pick<Delivery, 'headers' | 'disagreements'> {
  const headers: Record<string, string> = {};
  let disagreements: Delivery['disagreements'];
  for (const [name, given] of Object.entries(message.headers ?? {})) {
    // The value of a header may be null, whatever the typings say.
    if (Buffer.isBuffer(given)) headers[name] = given.toString();
    if (!Array.isArray(given)) continue;
    const values = given.filter((value) => Buffer.isBuffer(value)).map(String);
    for (const value of values) headers[name] = value;
    if (new Set(values).size > 1) (disagreements ??= new Map()).set(name, [...new Set(values)]);
  }
  return { headers, disagreements };
}

function toDelivery(topic: string, partition: number, message: KafkaMessage): Delivery {
  // With the timestamp, because offsets start again in a topic that is made anew.
  const position = `${topic}/${partition}/${message.offset}/${message.timestamp}`;
  // A record without a timestamp has -1.
  const writtenAt = Number(message.timestamp) < 0 ? Date.now() : Number(message.timestamp);
  const value = message.value ?? Buffer.alloc(0);
  return { topic, position, writtenAt, value, ...readHeaders(message) };
}

/** One membership of a consumer group. After a crash it is done, and a new one takes its place. */
export class KafkaReader {
  /** Why it has stopped for good. */
  crash: Error | undefined;
  /** Why the batch in hand is being tried again. */
  stall: Error | undefined;
  private readonly consumer: Consumer;

  constructor(
    kafka: Kafka,
    private readonly reader: Reader,
  ) {
    this.consumer = kafka.consumer({
      groupId: reader.name,
      // As long as the partitions of a killed replica stay unread.
      sessionTimeout: 10_000,
      heartbeatInterval: HEARTBEAT_MS,
      maxWaitTimeInMs: 500,
      maxBytes: 4 * MIB,
      allowAutoTopicCreation: false,
      retry: { retries: 3, initialRetryTime: 100, restartOnFailure: () => Promise.resolve(false) },
    });
    this.consumer.on(this.consumer.events.CRASH, ({ payload }) => (this.crash = payload.error));
  }

  async start(): Promise<void> {
    await this.consumer.connect();
    await this.consumer.subscribe({ topics: this.reader.topics, fromBeginning: true });
    await this.consumer.run({
      eachBatchAutoResolve: false,
      // Or the offset is not committed after a batch in which every record was aborted.
      autoCommitThreshold: 1,
      eachBatch: (payload) => this.deliver(payload),
    });
  }

  stop(): Promise<void> {
    return this.consumer.disconnect();
  }

  /** Retries in place, so that a database outage costs no rebalance. The offset follows success. */
  private async deliver(payload: EachBatchPayload): Promise<void> {
    const { batch } = payload;
    const deliveries = batch.messages.map((message) =>
      toDelivery(batch.topic, batch.partition, message),
    );
    const beating = setInterval(
      () => void payload.heartbeat().catch(() => undefined),
      HEARTBEAT_MS,
    );
    try {
      while (payload.isRunning() && !payload.isStale()) {
        try {
          await this.reader.receive(deliveries);
          payload.resolveOffset(batch.lastOffset());
          return;
        } catch (error) {
          this.stall = error as Error;
          await sleep(HEARTBEAT_MS);
          // Throws when the group is rebalancing, which hands the batch back.
          await payload.heartbeat();
        }
      }
    } finally {
      this.stall = undefined;
      clearInterval(beating);
    }
  }
}
