import { Clock, Database, execute, Jobs, queryRows, sql } from '@assay/platform';
import { Injectable } from '@nestjs/common';
import { type EntityManager, LessThan } from 'typeorm';
import { unitKey, type UnitReference } from '../accepted-events';
import { derivedUuid } from '../derived-uuid';
import { ErasedUnit } from './units.entities';

/** Longer than a topic keeps a message. */
const MEMORY_MS = 30 * 86_400_000;

const digestOf = (unit: UnitReference) => derivedUuid('erased', unitKey(unit));

/** Whether the unit was erased at that time or later. Times are milliseconds since the epoch. */
export type ErasedSince = (unit: UnitReference, time: number) => boolean;

/** Remembers erasures for a while, so that a message which was under way brings nothing back. */
@Injectable()
export class ErasedUnits {
  constructor(database: Database, jobs: Jobs, clock: Clock) {
    jobs.every('forget-erasures', 3_600_000, (job) =>
      database.run(job, (db) =>
        db.delete(ErasedUnit, { erasedAt: LessThan(new Date(clock.nowMs() - MEMORY_MS)) }),
      ),
    );
  }

  async add(db: EntityManager, tenantId: string, units: UnitReference[], at: Date): Promise<void> {
    await execute(
      db,
      sql`INSERT INTO erased_units AS known (digest, tenant_id, erased_at)
          SELECT unnest(${units.map(digestOf)}::uuid[]), ${tenantId}, ${at}
          ON CONFLICT (digest, tenant_id) DO UPDATE SET erased_at = greatest(known.erased_at, excluded.erased_at)`,
    );
  }

  /** Whether any unit was erased at that time or later. Without a tenant, in any. */
  async anySince(db: EntityManager, tenantId: string | null, time: number): Promise<boolean> {
    const found = await execute(
      db,
      sql`SELECT FROM erased_units
          WHERE erased_at >= ${new Date(time)} AND tenant_id = coalesce(${tenantId}, tenant_id) LIMIT 1`,
    );
    return found > 0;
  }

  /** Answers for these units only. Without a tenant, an erasure in any counts. */
  async lookUp(
    db: EntityManager,
    tenantId: string | null,
    units: UnitReference[],
  ): Promise<ErasedSince> {
    const rows = await queryRows<Pick<ErasedUnit, 'digest' | 'erasedAt'>>(
      db,
      sql`SELECT digest, max(erased_at) AS "erasedAt" FROM erased_units
          WHERE digest = ANY (${units.map(digestOf)}::uuid[]) AND tenant_id = coalesce(${tenantId}, tenant_id)
          GROUP BY digest`,
    );
    const times = new Map(rows.map(({ digest, erasedAt }) => [digest, erasedAt.getTime()]));
    return (unit, time) => times.size > 0 && (times.get(digestOf(unit)) ?? NaN) >= time;
  }
}
