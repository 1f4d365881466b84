import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import type { EntityManager } from 'typeorm';
import { Clock } from '../clock';
import { Database } from '../database/database';
import { withDeadline } from '../deadline';
import { Jobs } from '../jobs';
import { PlatformSettings } from '../settings/platform-settings';
import type { Quota, RateRule } from './quota';
import {
  addCounts,
  countsChangedSince,
  deleteCounts,
  deleteEndedWindows,
} from './rate-limits.queries';

interface Tally {
  /** The total of all replicas, as last read. */
  shared: number;
  /** This replica's requests since. */
  unshared: number;
  resetsAt: number;
}

/** A key's count stays on its replica until it reaches this share of the limit. Most never do. */
const SHARE_FROM = 0.05;
/** Covers a write that was in flight during the last read, and clocks that differ a little. */
const READ_OVERLAP_MS = 2000;

/** Fixed windows that hold across replicas, through PostgreSQL. */
@Injectable()
export class RateLimiter {
  private readonly tallies = new LRUCache<string, Tally>({ max: 50_000 });
  private toShare = new Map<string, Tally>();
  private readAt = 0;

  constructor(
    private readonly database: Database,
    private readonly clock: Clock,
    private readonly settings: PlatformSettings,
    jobs: Jobs,
  ) {
    jobs.every('share-rate-limits', 1000, (job) => database.run(job, (db) => this.reconcile(db)));
    jobs.every('expire-rate-limits', 60_000, (job) =>
      database.run(job, (db) => deleteEndedWindows(db, clock.now())),
    );
  }

  /** For low limits: one query a request, and never one request too many. */
  async takeExact(rule: RateRule, key: string): Promise<Quota> {
    const now = this.clock.now();
    const added = {
      key: `${rule.name}\n${key}`,
      count: 1,
      resetsAt: now.getTime() + rule.windowSeconds * 1000,
    };
    const [total = added] = await withDeadline(
      this.database.run('rate-limit', (db) => addCounts(db, [added], now)),
      4000,
    );
    const limit = rule.limit(this.settings);
    const resetSeconds = Math.ceil(Math.round(total.resetsAt - now.getTime()) / 1000);
    return {
      rule,
      allowed: total.count <= limit,
      limit,
      remaining: Math.max(0, limit - total.count),
      resetSeconds,
    };
  }

  /** For hot routes: counts in memory, about a second behind the other replicas. */
  take(rule: RateRule, key: string): Quota {
    const now = this.clock.nowMs();
    const id = `${rule.name}\n${key}`;
    let tally = this.tallies.get(id);
    if (!tally || tally.resetsAt <= now) {
      tally = { shared: 0, unshared: 0, resetsAt: now + rule.windowSeconds * 1000 };
      this.tallies.set(id, tally);
    }
    const limit = rule.limit(this.settings);
    const allowed = tally.shared + tally.unshared < limit;
    if (allowed) tally.unshared++;
    const used = tally.shared + tally.unshared;
    if (allowed && used >= limit * SHARE_FROM) this.toShare.set(id, tally);
    return {
      rule,
      allowed,
      limit,
      remaining: Math.max(0, limit - used),
      resetSeconds: Math.ceil((tally.resetsAt - now) / 1000),
    };
  }

  /** For an erasure. A count that another replica has yet to share lasts until its window ends. */
  async forget(db: EntityManager, rule: RateRule, keys: string[]): Promise<void> {
    const ids = keys.map((key) => `${rule.name}\n${key}`);
    for (const id of ids) this.toShare.delete(id);
    await deleteCounts(db, ids);
  }

  private async reconcile(db: EntityManager): Promise<void> {
    const now = this.clock.now();
    const sharing = [...this.toShare]
      .filter(([, tally]) => tally.resetsAt > now.getTime() && tally.unshared > 0)
      .map(([key, tally]) => ({ key, tally, count: tally.unshared }));
    this.toShare = new Map();
    if (sharing.length > 0) {
      await addCounts(
        db,
        sharing.map(({ key, count, tally }) => ({ key, count, resetsAt: tally.resetsAt })),
        now,
      );
    }
    for (const { tally, count } of sharing) {
      tally.unshared -= count;
      tally.shared += count;
    }

    for (const { key, count, resetsAt } of await countsChangedSince(
      db,
      new Date(this.readAt),
      now,
    )) {
      const total = { shared: count, resetsAt: Math.round(resetsAt) };
      const tally = this.tallies.peek(key);
      if (tally && tally.resetsAt > now.getTime()) Object.assign(tally, total);
      else this.tallies.set(key, { ...total, unshared: 0 });
    }
    this.readAt = now.getTime() - READ_OVERLAP_MS;
  }
}
