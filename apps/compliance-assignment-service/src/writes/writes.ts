import { Clock, type Trace } from '@assay/platform';
import { Injectable } from '@nestjs/common';
import { DataSource, type EntityManager } from 'typeorm';
import type { Command } from './command';
import { Turns } from './turns';

/** One transaction that holds its tenant's lock. */
export interface Write {
  db: EntityManager;
  tenantId: string;
  actor: string;
  /** Read once the lock is held, so that a tenant's records are dated in the order of their commits. */
  now: Date;
  trace?: Trace;
}

const LOCK_NOT_AVAILABLE = '55P03';

const lockOf = (tenantId: string) => `compliance ${tenantId}`;

/**
 * A tenant's writes happen one at a time, across replicas. That is what lets a completion, a
 * transfer and the making of windows never miss each other. Reads take no lock.
 */
@Injectable()
export class Writes {
  private readonly turns = new Turns();
  private readonly listeners: (() => void)[] = [];

  constructor(
    private readonly source: DataSource,
    private readonly clock: Clock,
  ) {}

  /** For the jobs that carry on where a write ends. */
  onCommit(listener: () => void): void {
    this.listeners.push(listener);
  }

  /** Waits in memory, so that a busy tenant's requests hold one connection between them. */
  async run<T>(
    { caller, trace }: Command,
    work: (write: Write) => Promise<T>,
    beforeLock?: (db: EntityManager) => Promise<void>,
  ): Promise<T> {
    const result = await this.turns.take(caller.tenantId, () =>
      this.source.transaction(async (db) => {
        await beforeLock?.(db);
        return work({ ...(await this.join(db, caller.tenantId)), actor: caller.subject, trace });
      }),
    );
    for (const listener of this.listeners) listener();
    return result;
  }

  /** For a job: gives up on a tenant that is busy, so that it can serve the others meanwhile. */
  async runUnlessBusy(tenantId: string, work: (write: Write) => Promise<void>): Promise<void> {
    try {
      await this.source.transaction(async (db) => {
        await db.query(`SET LOCAL lock_timeout = '250ms'`);
        await work(await this.join(db, tenantId));
      });
    } catch (error) {
      if ((error as { code?: unknown }).code !== LOCK_NOT_AVAILABLE) throw error;
    }
  }

  /** Like `join`, but `undefined` at once if the tenant is busy. */
  async joinIfFree(db: EntityManager, tenantId: string): Promise<Write | undefined> {
    const [lock] = await db.query<{ held: boolean }[]>(
      'SELECT pg_try_advisory_xact_lock(hashtextextended($1, 0)) AS held',
      [lockOf(tenantId)],
    );
    return lock?.held ? this.join(db, tenantId) : undefined;
  }

  /** Takes the tenant's lock in a transaction that is already open. */
  async join(db: EntityManager, tenantId: string): Promise<Write> {
    // The memory lets a large tenant's people be hashed, rather than spilled or scanned row by row.
    await db.query(
      `SELECT pg_advisory_xact_lock(hashtextextended($1, 0)), set_config('work_mem', '64MB', true)`,
      [lockOf(tenantId)],
    );
    return { db, tenantId, actor: 'system', now: this.clock.now() };
  }
}
