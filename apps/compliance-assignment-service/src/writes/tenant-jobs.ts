import {
  Clock,
  Database,
  isLockTimeout,
  type Origin,
  waitAtMost,
  type Write,
  Writes,
} from '@assay/platform';
import { Injectable } from '@nestjs/common';

const REST_MS = 10_000;

/** The actor of what no caller asked for. */
export const SYSTEM = 'system';

/** Runs a step of a background job for each tenant, so that none of them holds up the others. */
@Injectable()
export class TenantJobs {
  /** By job and tenant. */
  private readonly restsUntil = new Map<string, number>();

  constructor(
    private readonly database: Database,
    private readonly writes: Writes,
    private readonly clock: Clock,
  ) {}

  /**
   * Says whether any tenant was tried. One whose work throws is left out for a while: retried at
   * once, it would fail every step of the job, and so slow it down for all.
   */
  async forEach<T extends { tenantId: string }>(
    job: Origin,
    waiting: T[],
    work: (write: Write, item: T) => Promise<void>,
    { heavy = false } = {},
  ): Promise<boolean> {
    for (const [key, until] of this.restsUntil)
      if (until <= this.clock.nowMs()) this.restsUntil.delete(key);

    let hasTried = false;
    const failures: unknown[] = [];
    for (const item of waiting) {
      const { tenantId } = item;
      const key = `${job.name} ${tenantId}`;
      if (this.restsUntil.has(key) || (heavy && !this.database.hasHeavyRoomFor(tenantId))) continue;
      hasTried = true;
      const writer = { ...job, tenantId, subject: SYSTEM };
      try {
        // `Writes.run` would queue behind a busy tenant's requests. This gives up, and comes back.
        await this.database[heavy ? 'heavy' : 'transaction'](writer, async (db) => {
          await waitAtMost(db, 250);
          await work(await this.writes.join(db, writer), item);
        });
      } catch (error) {
        if (isLockTimeout(error)) continue;
        this.restsUntil.set(key, this.clock.nowMs() + REST_MS);
        failures.push(error);
      }
    }
    if (failures.length > 0) throw failures[0];
    return hasTried;
  }
}
