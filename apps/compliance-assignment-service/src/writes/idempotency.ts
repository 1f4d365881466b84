import { derivedUuid } from '@assay/events';
import { Clock, Jobs } from '@assay/platform';
import { Problem } from '@assay/problem-details';
import { Injectable } from '@nestjs/common';
import { DataSource, type EntityManager } from 'typeorm';
import type { Command } from './command';
import { type Write, Writes } from './writes';

const KEPT_MS = 24 * 3_600_000;

const inFlight = () =>
  new Problem(409, 'request_in_flight', 'A request with this Idempotency-Key is still running', {
    retryAfterSeconds: 1,
  });

async function claim(db: EntityManager, id: string): Promise<void> {
  const [lock] = await db.query<{ held: boolean }[]>(
    'SELECT pg_try_advisory_xact_lock(hashtextextended($1, 0)) AS held',
    [id],
  );
  if (!lock?.held) throw inFlight();
}

/** Writes that take effect once for each `Idempotency-Key`. */
@Injectable()
export class Idempotency {
  /** Those that wait for their turn here hold no lock in the database yet. */
  private readonly running = new Set<string>();

  constructor(
    private readonly writes: Writes,
    db: DataSource,
    jobs: Jobs,
    clock: Clock,
  ) {
    jobs.every('expire-idempotency-keys', 60_000, () =>
      db.query('DELETE FROM idempotency_keys WHERE expires_at <= $1', [clock.now()]),
    );
  }

  /**
   * The key commits with the effect, so a request that was refused leaves its key free. `around`
   * is for what must happen before the transaction, while the key already counts as in flight.
   */
  async once<T extends object>(
    command: Command,
    work: (write: Write) => Promise<T>,
    around = (transact: () => Promise<T>) => transact(),
  ): Promise<T> {
    const { tenantId, subject } = command.caller;
    const id = derivedUuid(tenantId, subject, command.idempotencyKey());
    if (this.running.has(id)) throw inFlight();
    this.running.add(id);
    try {
      return await around(() =>
        this.writes.run(
          command,
          (write) => this.replayOr(work, write, id, command),
          (db) => claim(db, id),
        ),
      );
    } finally {
      this.running.delete(id);
    }
  }

  private async replayOr<T>(
    work: (write: Write) => Promise<T>,
    write: Write,
    id: string,
    command: Command,
  ): Promise<T> {
    const { db, now } = write;
    const fingerprint = command.fingerprint();
    const [first] = await db.query<{ fingerprint: string; answer: T }[]>(
      'SELECT fingerprint, answer FROM idempotency_keys WHERE id = $1 AND expires_at > $2',
      [id, now],
    );
    if (first) {
      if (first.fingerprint !== fingerprint) {
        const message = 'This Idempotency-Key was used for a different request';
        throw new Problem(422, 'idempotency_key_reused', message);
      }
      command.markReplayed();
      return first.answer;
    }
    const answer = await work(write);
    await db.query(
      `INSERT INTO idempotency_keys VALUES ($1, $2, $3, $4)
       ON CONFLICT (id) DO UPDATE SET fingerprint = $2, answer = $3, expires_at = $4`,
      [id, fingerprint, JSON.stringify(answer), new Date(now.getTime() + KEPT_MS)],
    );
    return answer;
  }
}
