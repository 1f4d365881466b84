import {
  Clock,
  Jobs,
  Logger,
  Metrics,
  MIB,
  SERVICE,
  type ServiceDefinition,
} from '@assay/platform';
import { messageOf } from '@assay/problem-details';
import { Inject, Injectable, type OnModuleDestroy } from '@nestjs/common';
import { type Kafka, Partitioners, type Producer } from 'kafkajs';
import { BusSettings } from '../bus-settings';
import { createKafkaClient } from './kafka-client';
import type { Jump } from './kafka-gaps';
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
  private readonly skipped;
  private producer: Producer | undefined;

  constructor(
    @Inject(SERVICE) service: ServiceDefinition,
    private readonly settings: BusSettings,
    private readonly jobs: Jobs,
    private readonly queue: PostgresTransport,
    private readonly logger: Logger,
    clock: Clock,
    metrics: Metrics,
  ) {
    super();
    this.kafka = createKafkaClient(service.name, settings, clock, (jump) => this.report(jump));
    this.skipped = metrics.counter(
      'assay_consumer_skipped_total',
      'Offsets that left a topic before a consumer had read them',
      ['consumer', 'topic'],
    );
  }

  async publish(name: string, messages: Message[]): Promise<void> {
    const topic = this.settings.kafkaTopic(name);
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
    const onBroker = this.renamed(reader);
    this.jobs.every(`consume-${reader.name}`, 1000, async () => {
      // What the PostgreSQL queue still holds from before the move to Kafka is older, and goes first.
      if (await this.queue.deliverNext(reader)) return true;
      await this.keepReading(onBroker);
      return false;
    });
  }

  lag(reader: string, topic: string): Promise<number> {
    return groupLag(this.kafka, this.settings.prefixed(reader), this.settings.kafkaTopic(topic));
  }

  async onModuleDestroy(): Promise<void> {
    await Promise.allSettled([
      this.disconnectProducer(),
      ...[...this.readers.values()].map((reader) => reader.stop()),
    ]);
  }

  /** The reader under its names on the broker. Nothing beyond this class sees `KAFKA_PREFIX`. */
  private renamed(reader: Reader): Reader {
    const names = new Map(reader.topics.map((name) => [this.settings.kafkaTopic(name), name]));
    return {
      name: this.settings.prefixed(reader.name),
      topics: [...names.keys()],
      receive: (deliveries) =>
        reader.receive(
          deliveries.map((one) => ({ ...one, topic: names.get(one.topic) ?? one.topic })),
        ),
    };
  }

  private report(jump: Jump): void {
    const { consumer, topic, from, to } = jump;
    if (to <= from) {
      this.logger.warn({ ...jump }, 'the topic ends before the offset; reading it from its start');
      return;
    }
    this.logger.error({ ...jump, gap: to - from }, 'messages left the topic before they were read');
    this.skipped.inc({ consumer, topic }, to - from);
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
