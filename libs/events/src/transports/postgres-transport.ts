import { Clock, Database, Jobs, MIB } from '@assay/platform';
import { Injectable } from '@nestjs/common';
import { TOPICS } from '../envelope';
import {
  appendBatch,
  createQueue,
  deleteBatchesBefore,
  lagOf,
  lockNextBatches,
  moveCursor,
  type QueueState,
  queueState,
} from './postgres-queue.queries';
import {
  deleteReadInbound,
  isErasure,
  isScrubDue,
  noteErasures,
  scrubNext,
} from './postgres-scrub';
import { type Message, type Reader, Transport } from './transport';

const POLL_MS = 200;
const RETENTION_MS = 7 * 86_400_000;

/** A log with a cursor for each reader, for services that share a database and have no broker. */
@Injectable()
export class PostgresTransport extends Transport {
  private state: QueueState = 'absent';

  constructor(
    private readonly database: Database,
    private readonly jobs: Jobs,
    private readonly clock: Clock,
  ) {
    super();
    jobs.every('trim-queue', 60_000, async (job) => {
      const before = new Date(clock.nowMs() - RETENTION_MS);
      return (
        (await this.isInUse()) &&
        (await database.run(job, (db) => deleteBatchesBefore(db, before))) > 0
      );
    });
    jobs.every('scrub-queue', 2000, async (job) => {
      if (!(await this.isInUse())) return false;
      await database.run(job, deleteReadInbound);
      if (!(await database.run(job, isScrubDue))) return false;
      return database.heavy({ ...job, tenantId: '' }, scrubNext);
    });
  }

  async publish(topic: string, messages: Message[]): Promise<void> {
    if (!(await this.isInUse())) await this.database.transaction('queue', createQueue);
    const erasures = topic === TOPICS.events ? messages.filter(isErasure) : [];
    await this.database[erasures.length > 0 ? 'transaction' : 'run']('queue', async (db) => {
      await appendBatch(db, topic, messages, this.clock.now());
      if (erasures.length > 0) await noteErasures(db, erasures, this.clock.now());
    });
  }

  consume(reader: Reader): void {
    this.jobs.every(`consume-${reader.name}`, POLL_MS, () => this.deliverNext(reader));
  }

  async lag(reader: string, topic: string): Promise<number> {
    return (await this.lags(reader, [topic]))[0]?.lag ?? 0;
  }

  /** Gives the reader its next messages, and says whether there were any. */
  async deliverNext(reader: Reader): Promise<boolean> {
    // A plain read first, so that an idle poll takes no lock and writes nothing.
    const behind = (await this.lags(reader.name, reader.topics)).filter(({ lag }) => lag > 0);
    for (const { topic } of behind) {
      await this.database.transaction('queue', async (manager) => {
        const batches = await lockNextBatches(manager, reader.name, topic, 2 * MIB);
        const last = batches.at(-1);
        if (!last) return;
        await reader.receive(
          batches.flatMap((batch) =>
            (JSON.parse(batch.messages) as Message[]).map(({ headers, value }, index) => ({
              topic,
              position: `${batch.id}/${index}`,
              writtenAt: batch.createdAt.getTime(),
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

  private async lags(reader: string, topics: string[]) {
    if (await this.isInUse()) return this.database.run('queue', (db) => lagOf(db, reader, topics));
    if (this.state === 'forbidden')
      throw new Error('This role may not read the queue in the schema "bus": run `assay doctor`');
    return [];
  }

  private async isInUse(): Promise<boolean> {
    if (this.state !== 'ready') this.state = await this.database.run('queue', queueState);
    return this.state === 'ready';
  }
}
