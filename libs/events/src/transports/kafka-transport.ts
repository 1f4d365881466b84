import { Jobs, MIB, SERVICE, type ServiceDefinition } from '@assay/platform';
import { messageOf } from '@assay/problem-details';
import { Inject, Injectable, type OnModuleDestroy } from '@nestjs/common';
import { type Kafka, Partitioners, type Producer } from 'kafkajs';
import { BusSettings } from '../bus-settings';
import { createKafkaClient } from './kafka-client';
import { KafkaReader } from './kafka-reader';
import { ensureTopics, groupLag } from './kafka-topics';
import { PostgresTransport } from './postgres-transport';
import { type Message, MessageRefused, type Reader, Transport } from './transport';

/** kafkajs never splits a send, and a broker refuses one that is too large for its topic. */
const MAX_SEND_BYTES = 0.9 * MIB;
/** At most what the key and headers of an envelope weigh. */
const OVERHEAD_BYTES = 1000;

/** What a broker says of a record itself, as opposed to the topic, the client or its own state. */
const FINAL_REFUSALS = ['MESSAGE_TOO_LARGE', 'RECORD_LIST_TOO_LARGE', 'INVALID_RECORD'];

function* sends(messages: Message[]): Generator<Message[]> {
  let [start, bytes] = [0, 0];
  for (const [index, { value }] of messages.entries()) {
    const size = Buffer.byteLength(value) + OVERHEAD_BYTES;
    if (index > start && bytes + size > MAX_SEND_BYTES) {
      yield messages.slice(start, index);
      [start, bytes] = [index, 0];
    }
    bytes += size;
  }
  yield messages.slice(start);
}

/** Connects when first used, so a service starts and serves while the broker is away. */
@Injectable()
export class KafkaTransport extends Transport implements OnModuleDestroy {
  private readonly kafka: Kafka;
  private readonly knownTopics = new Set<string>();
  private readonly readers = new Map<string, KafkaReader>();
  private producer: Producer | undefined;

  constructor(
    @Inject(SERVICE) service: ServiceDefinition,
    private readonly settings: BusSettings,
    private readonly jobs: Jobs,
    private readonly queue: PostgresTransport,
  ) {
    super();
    this.kafka = createKafkaClient(service.name, settings);
  }

  async publish(topic: string, messages: Message[]): Promise<void> {
    try {
      if (!this.knownTopics.has(topic)) await ensureTopics(this.kafka, [topic], this.settings);
      this.knownTopics.add(topic);
      const producer = this.producer ?? (await this.connectProducer());
      // kafkajs's idempotent producer rewinds its sequence numbers after an error. One send at a
      // time keeps the order, and consumers drop what a retry repeats.
      for (const some of sends(messages))
        await producer.send({ topic, messages: some, acks: -1, timeout: 10_000 });
    } catch (error) {
      const { type = '' } = error as { type?: string };
      if (FINAL_REFUSALS.includes(type))
        throw new MessageRefused(`${type}: ${messageOf(error)}`, { cause: error });
      this.knownTopics.clear();
      await this.disconnectProducer();
      throw error;
    }
  }

  consume(reader: Reader): void {
    this.jobs.every(`consume-${reader.name}`, 1000, async () => {
      // What the PostgreSQL queue still holds from before the move to Kafka is older, and goes first.
      if (await this.queue.deliverNext(reader)) return true;
      await this.keepReading(reader);
      return false;
    });
  }

  lag(reader: string, topic: string): Promise<number> {
    return groupLag(this.kafka, reader, topic);
  }

  async onModuleDestroy(): Promise<void> {
    await Promise.allSettled([
      this.disconnectProducer(),
      ...[...this.readers.values()].map((reader) => reader.stop()),
    ]);
  }

  private async keepReading(reader: Reader): Promise<void> {
    let current = this.readers.get(reader.name);
    try {
      if (!current) {
        await ensureTopics(this.kafka, reader.topics, this.settings);
        current = new KafkaReader(this.kafka, reader);
        this.readers.set(reader.name, current);
        await current.start();
      }
      if (current.crash) throw current.crash;
    } catch (error) {
      this.readers.delete(reader.name);
      await current?.stop();
      throw error;
    }
    // So that it is logged and counted as any failing job is.
    if (current.stall) throw current.stall;
  }

  private async connectProducer(): Promise<Producer> {
    this.producer = this.kafka.producer({
      createPartitioner: Partitioners.DefaultPartitioner,
      allowAutoTopicCreation: false,
    });
    await this.producer.connect();
    return this.producer;
  }

  private async disconnectProducer(): Promise<void> {
    const { producer } = this;
    this.producer = undefined;
    await producer?.disconnect();
  }
}
