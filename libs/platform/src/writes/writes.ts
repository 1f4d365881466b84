import { randomUUID } from 'node:crypto';
import { Inject, Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { Clock } from '../clock';
import { Database, type TenantOrigin } from '../database/database';
import { execute, sql } from '../database/sql';
import { TenantQueue } from '../database/tenant-queue';
import type { Trace } from '../http/trace';
import { SERVICE, type ServiceDefinition } from '../service-definition';
import { AuditLog } from './audit-log';
import { Outbox } from './outbox';
import { checkVersion, type Preconditions } from './versions';
import type { Write } from './write';

/** Who writes: a request, as its `RequestContext`, or a job. */
export interface Writer extends TenantOrigin, Preconditions {
  subject: string;
  trace?: Trace;
  dryRun?: boolean;
}

export interface WriteOptions {
  /** For a write that grows with the tenant's data. */
  heavy?: boolean;
  /** Runs in the transaction, ahead of the wait for the tenant's lock. */
  beforeLock?: (db: EntityManager) => Promise<unknown>;
}

/**
 * Every management write goes through here. A dry run does all the work and rolls it back, so it
 * meets every check that a real one does, and gives the same answer.
 */
@Injectable()
export class Writes {
  /** A busy tenant's requests wait in memory, and so hold one connection between them. */
  private readonly queue = new TenantQueue({ perTenant: 1 });
  private readonly listeners: ((tenantId: string) => void)[] = [];

  constructor(
    @Inject(SERVICE) private readonly service: ServiceDefinition,
    private readonly database: Database,
    private readonly auditLog: AuditLog,
    private readonly outbox: Outbox,
    private readonly clock: Clock,
  ) {}

  /** For caches, and for jobs that carry on where a write ends. */
  onCommit(listener: (tenantId: string) => void): void {
    this.listeners.push(listener);
  }

  async run<T>(
    writer: Writer,
    work: (write: Write) => Promise<T>,
    { heavy, beforeLock }: WriteOptions = {},
  ): Promise<T> {
    const { tenantId, dryRun, signal } = writer;
    const inTransaction = async (db: EntityManager) => {
      await beforeLock?.(db);
      const result = await work(await this.join(db, writer));
      // These would otherwise be checked by the commit, which a dry run never reaches.
      if (dryRun) await execute(db, sql`SET CONSTRAINTS ALL IMMEDIATE`);
      return result;
    };
    const transact = () =>
      this.database[heavy ? 'heavy' : 'transaction'](
        writer,
        inTransaction,
        dryRun ? 'roll back' : 'commit',
      );
    const result = await (this.service.writes?.oneAtATime
      ? this.queue.run(tenantId, transact, signal)
      : transact());
    if (!dryRun) for (const listener of this.listeners) listener(tenantId);
    return result;
  }

  /** A write in a transaction that is already open, as a consumer's is. */
  async join(db: EntityManager, writer: Writer): Promise<Write> {
    const { tenantId, trace } = writer;
    if (this.service.writes?.oneAtATime) await this.lockTenant(db, tenantId);
    const now = this.clock.now();
    const time = now.toISOString();
    const write: Write = {
      db,
      tenantId,
      now,
      actor: writer.subject,
      checkVersion: (noun, etag) =>
        checkVersion(writer, noun, etag, this.service.writes?.versionMismatch),
      audit: (records) => this.auditLog.append(write, [records].flat()),
      publish: (topic, messages) =>
        this.outbox.add(db, {
          topic,
          trace,
          envelopes: messages.map((message) => ({ id: randomUUID(), time, ...message, tenantId })),
        }),
    };
    return write;
  }

  /** Every release takes the lock under this name, so that two can serve side by side. */
  private async lockTenant(db: EntityManager, tenantId: string): Promise<void> {
    const name = `${this.service.database.schema} ${tenantId}`;
    // The memory lets a large tenant's rows be hashed, rather than spilled or scanned one by one.
    await execute(
      db,
      sql`SELECT pg_advisory_xact_lock(hashtextextended(${name}, 0)), set_config('work_mem', '64MB', true)`,
    );
  }
}
