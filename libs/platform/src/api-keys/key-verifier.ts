import type { Identity } from '@assay/auth';
import { unauthorized } from '@assay/problem-details';
import { Injectable } from '@nestjs/common';
import { Database, type Origin } from '../database/database';
import type { Pool } from '../database/pool';
import { Jobs } from '../jobs';
import { findUnrevoked, recordUses } from './api-keys.queries';
import { KeyFinder } from './key-finder';
import { digestOf, isWellFormed, subjectOf } from './key-text';

/** With the second that a job rests after a failure, this stays within the 2 s that we promise. */
const RECHECK_MS = 500;

interface Known {
  id: string;
  identity: Identity;
  /** In milliseconds since the epoch. */
  until: number;
}

/**
 * The keys that this replica has accepted. Only the database's word or its expiry takes one away, so
 * they outlast an outage.
 */
@Injectable()
export class KeyVerifier {
  private readonly known = new Map<string, Known>();
  /** By id, the last uses that the database has yet to hear of. */
  private readonly uses = new Map<string, number>();

  constructor(
    private readonly finder: KeyFinder,
    private readonly database: Database,
    private readonly jobs: Jobs,
  ) {
    jobs.every('record-api-key-uses', 1000, (job) => this.saveUses(job));
  }

  /** The identity behind a key that `verify` has accepted and that has not ended since. */
  recall(key: string, now: number): Identity | undefined {
    const known = this.known.get(key);
    if (!known || now >= known.until) return undefined;
    this.uses.set(known.id, now);
    return known.identity;
  }

  async verify(key: string, now: number): Promise<Identity> {
    if (!isWellFormed(key)) throw unauthorized('the API key is cut short or malformed');
    const known = this.known.get(key) ?? (await this.load(key));
    if (now >= known.until) throw unauthorized(`the API key ${known.id} has expired`);
    this.known.set(key, known);
    this.uses.set(known.id, now);
    return known.identity;
  }

  forget(ids: string[]): void {
    for (const [key, { id }] of this.known) if (ids.includes(id)) this.known.delete(key);
  }

  /** `pool` must serve no requests, or a stolen key could put off its own end by filling it. */
  watchRevocations(pool: Pool): void {
    this.jobs.every('recheck-api-keys', RECHECK_MS, async () => {
      const ids = [...this.known.values()].map(({ id }) => id);
      if (ids.length === 0) return;
      const lease = await pool.lease();
      const unrevoked = await lease.run((db) => findUnrevoked(db, ids), 'autocommit');
      this.forget(ids.filter((id) => !unrevoked.has(id)));
    });
  }

  private async load(key: string): Promise<Known> {
    const stored = await this.finder.find(digestOf(key));
    if (!stored) throw unauthorized('the API key is not one of this service');
    const { id, tenantId, roles, expiresAt, revokedAt } = stored;
    if (revokedAt) throw unauthorized(`the API key ${id} is revoked`);
    const identity = { subject: subjectOf(id), tenantId, roles };
    return { id, identity, until: expiresAt?.getTime() ?? Infinity };
  }

  private async saveUses(job: Origin): Promise<void> {
    const uses = [...this.uses].map(([id, ms]) => ({ id, at: new Date(ms) }));
    if (uses.length === 0) return;
    const locked = await this.database.run(job, (db) => recordUses(db, uses));
    for (const { id, at } of uses)
      if (!locked.has(id) && this.uses.get(id) === at.getTime()) this.uses.delete(id);
  }
}
