import { Clock, Database, WriteBatcher } from '@assay/platform';
import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import type { EntityManager } from 'typeorm';
import { type Claim, findAssignments, insertAssignments } from './assignments.queries';

const keyOf = (experimentKey: number, unitId: string) => `${experimentKey}:${unitId}`;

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
    deadlineMs: 4000,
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

  private async settle(db: EntityManager, claims: Claim[]): Promise<(string | undefined)[]> {
    const held = (claim: Claim) => this.recall(claim.experiment_key, claim.unit_id);
    const offers = claims.filter((claim) => claim.variant_id);
    if (offers.length > 0) this.remember(await insertAssignments(db, offers, this.clock.now()));
    // A second statement, because the first one's snapshot cannot see the winner of a race.
    const unsettled = claims.filter((claim) => !held(claim));
    if (unsettled.length > 0) this.remember(await findAssignments(db, unsettled));
    return claims.map(held);
  }

  private remember(rows: { experiment_key: number; unit_id: string; variant_id: string }[]): void {
    for (const row of rows)
      this.known.set(keyOf(row.experiment_key, row.unit_id), this.variantIds.memo(row.variant_id));
  }
}
