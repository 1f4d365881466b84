import { Clock, Database, withDeadline, WriteBatcher } from '@assay/platform';
import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import type { EntityManager } from 'typeorm';
import { type Claim, findAssignments, insertAssignments, type Stored } from './assignments.queries';

const DEADLINE_MS = 4000;

const keyOf = (experimentKey: number, unitId: string) => `${experimentKey}:${unitId}`;

const byKey = (rows: Stored[]) =>
  new Map(rows.map((row) => [keyOf(row.experiment_key, row.unit_id), row.variant_id]));

/** Which variant each unit holds. The database decides; memory only repeats what it has said. */
@Injectable()
export class AssignmentStore {
  /** Entries expire, so that an erasure which another replica has handled takes effect here too. */
  private readonly known = new LRUCache<string, string>({
    max: 100_000,
    ttl: 300_000,
    ttlResolution: 1000,
  });
  /** One string for each variant's id, where each entry would otherwise keep a copy. */
  private readonly variantIds = new LRUCache<string, string>({
    max: 10_000,
    memoMethod: (id) => id,
  });
  private readonly batcher = new WriteBatcher({
    write: (claims: Claim[]) => this.database.run('assign', (db) => this.settle(db, claims)),
    concurrency: 1,
    maxWeight: 1000,
    deadlineMs: DEADLINE_MS,
  });

  constructor(
    private readonly database: Database,
    private readonly clock: Clock,
  ) {}

  recall(experimentKey: number, unitId: string): string | undefined {
    return this.known.get(keyOf(experimentKey, unitId));
  }

  forget(experimentKey: number, unitId: string): void {
    this.known.delete(keyOf(experimentKey, unitId));
  }

  /** The id of the variant that the unit holds once the claim is committed, if it holds one. */
  claim(claim: Claim): Promise<string | undefined> {
    return this.batcher.add(claim);
  }

  /**
   * For a batch: what `claim` would give for each, one after the other. It takes a connection of its
   * own, so that single requests do not queue behind it. It remembers nothing, since one job would
   * push every tenant's active units out of memory.
   */
  async claimInOrder(claims: Claim[]): Promise<(string | undefined)[]> {
    if (claims.length === 0) return [];
    const givenUp = new AbortController();
    const origin = { name: 'assign-batch', signal: givenUp.signal };
    try {
      const work = this.database.run(origin, (db) => this.settleInOrder(db, claims));
      return await withDeadline(work, DEADLINE_MS);
    } catch (error) {
      // Frees the connection, or batches that hang would fill the pool one after another.
      givenUp.abort(error);
      throw error;
    }
  }

  private async settleInOrder(db: EntityManager, claims: Claim[]): Promise<(string | undefined)[]> {
    const keyed = claims.map((claim) => ({
      claim,
      key: keyOf(claim.experiment_key, claim.unit_id),
    }));
    const firstOffers = new Map<string, Claim>();
    for (const { claim, key } of keyed)
      if (claim.variant_id && !firstOffers.has(key)) firstOffers.set(key, claim);
    const offers = [...firstOffers.values()];
    const added = byKey(
      offers.length > 0 ? await insertAssignments(db, offers, this.clock.now()) : [],
    );
    const others = keyed.filter(({ key }) => !added.has(key)).map(({ claim }) => claim);
    const held = byKey(others.length > 0 ? await findAssignments(db, others) : []);
    return keyed.map(({ claim, key }) => {
      // A unit that is listed more than once holds a new variant only from its first offer on.
      const variantId = claim.variant_id && added.get(key);
      if (variantId) held.set(key, variantId);
      return held.get(key);
    });
  }

  private async settle(db: EntityManager, claims: Claim[]): Promise<(string | undefined)[]> {
    const held = (claim: Claim) => this.recall(claim.experiment_key, claim.unit_id);
    const offers = claims.filter((claim) => claim.variant_id);
    if (offers.length > 0) this.remember(await insertAssignments(db, offers, this.clock.now()));
    // A second statement, because the first one's snapshot cannot see the winner of a race.
    const unsettled = claims.filter((claim) => !held(claim));
    if (unsettled.length > 0) this.remember(await findAssignments(db, unsettled));
    return claims.map(held);
  }

  private remember(rows: Stored[]): void {
    for (const row of rows)
      this.known.set(keyOf(row.experiment_key, row.unit_id), this.variantIds.memo(row.variant_id));
  }
}
