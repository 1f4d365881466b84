import { Clock, Jobs, MIB } from '@assay/platform';
import { Injectable } from '@nestjs/common';
import { DataSource } from 'typeorm';
import {
  appendBatch,
  createQueue,
  deleteBatchesBefore,
  lagOf,
  lockNextBatches,
  moveCursor,
  queueIsReadable,
} from './postgres-queue.queries';
import { type Message, type Reader, Transport } from './transport';

const POLL_MS = 200;
const RETENTION_MS = 7 * 86_400_000;

/** A log with a cursor for each reader, for services that share a database and have no broker. */
@Injectable()
export class PostgresTransport extends Transport {
  private exists = false;

  constructor(
    private readonly db: DataSource,
    private readonly jobs: Jobs,
    private readonly clock: Clock,
  ) {
    super();
    jobs.every(
      'trim-queue',
      60_000,
      async () =>
        (await this.isInUse()) && deleteBatchesBefore(db, new Date(clock.nowMs() - RETENTION_MS)),
    );
  }

  async publish(topic: string, messages: Message[]): Promise<void> {
    if (!(await this.isInUse())) await createQueue(this.db);
    await appendBatch(this.db, topic, messages, this.clock.now());
  }

  consume(reader: Reader): void {
    this.jobs.every(`consume-${reader.name}`, POLL_MS, () => this.deliverNext(reader));
  }

  async lag(reader: string, topic: string): Promise<number> {
    return (await this.isInUse()) ? ((await lagOf(this.db, reader, [topic]))[0]?.lag ?? 0) : 0;
  }

  /** Gives the reader its next messages, and says whether there were any. */
  async deliverNext(reader: Reader): Promise<boolean> {
    // A plain read first, so that an idle poll takes no lock and writes nothing.
    const behind = (await this.isInUse())
      ? (await lagOf(this.db, reader.name, reader.topics)).filter(({ lag }) => lag > 0)
      : [];
    for (const { topic } of behind) {
      await this.db.transaction(async (manager) => {
        const batches = await lockNextBatches(manager, reader.name, topic, 2 * MIB);
        const last = batches.at(-1);
        if (!last) return;
        await reader.receive(
          batches.flatMap((batch) =>
            (JSON.parse(batch.messages) as Message[]).map(({ headers, value }, index) => ({
              topic,
              position: `${batch.id}/${index}`,
              headers,
              value: Buffer.from(value),
            })),
          ),
        );
        await moveCursor(manager, reader.name, topic, last.position);
      });
    }
    return behind.length > 0;
  }

  private async isInUse(): Promise<boolean> {
    this.exists ||= await queueIsReadable(this.db);
    return this.exists;
  }
}
