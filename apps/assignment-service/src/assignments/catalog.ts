import { Database, Jobs, Logger, queryRows, sql, withDeadline, Writes } from '@assay/platform';
import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { type EntityManager, In } from 'typeorm';
import { findExperiments } from '../experiments/experiments.queries';
import { Override } from '../experiments/overrides/override.entity';
import { sizesOfVersions, versionCountOf } from '../prompts/prompts.queries';
import { promptIdIn, serveAll, type ServedExperiment } from './served-experiment';

/** A tenant's experiments, by name. */
export type Experiments = ReadonlyMap<string, ServedExperiment>;

const POLL_MS = 500;

/**
 * Any write gives a row a new `xmin`, so this also sees a change that was made by hand. Prompt
 * versions count too, because one can be stored under an id that a config already has.
 */
async function fingerprints(db: EntityManager, tenantIds: string[]): Promise<Map<string, string>> {
  const rows = await queryRows<{ tenant_id: string; fingerprint: string }>(
    db,
    sql`SELECT e.tenant_id, concat(
          md5(string_agg(concat(e.xmin, ':', v.xmin), ',' ORDER BY e.key, v.id)),
          ${versionCountOf(sql`e.tenant_id`)}
        ) AS fingerprint
        FROM experiments e LEFT JOIN variants v ON v.experiment_key = e.key
        WHERE e.tenant_id = ANY (${tenantIds}) GROUP BY e.tenant_id`,
  );
  return new Map(rows.map((row) => [row.tenant_id, row.fingerprint]));
}

/** Keeps experiments in memory for the hot path, and follows the changes of other replicas. */
@Injectable()
export class Catalog {
  private readonly tenants = new LRUCache<
    string,
    { experiments: Experiments; fingerprint?: string; isStale?: boolean }
  >({ max: 1000 });
  private readonly loading = new Map<string, Promise<Experiments>>();

  constructor(
    private readonly database: Database,
    private readonly logger: Logger,
    jobs: Jobs,
    writes: Writes,
  ) {
    writes.onCommit((tenantId) => this.markStale(tenantId));
    jobs.every('refresh-experiments', POLL_MS, () => this.refresh());
  }

  /** Without a promise, once the tenant has been loaded. */
  of(tenantId: string): Experiments | Promise<Experiments> {
    const known = this.tenants.get(tenantId);
    if (!known) return this.load(tenantId);
    if (!known.isStale) return known.experiments;
    // Without its database this replica is as late as the others, and catches up by the same poll.
    return this.load(tenantId).catch(() => {
      known.isStale = false;
      return known.experiments;
    });
  }

  /** A load that is under way may be from before the change, and is not kept either. */
  markStale(tenantId: string): void {
    const known = this.tenants.peek(tenantId);
    if (known) this.tenants.set(tenantId, { ...known, isStale: true });
    this.loading.delete(tenantId);
  }

  private load(tenantId: string): Promise<Experiments> {
    const underWay = this.loading.get(tenantId);
    if (underWay) return underWay;
    const isCurrent = () => this.loading.get(tenantId) === load;
    const load: Promise<Experiments> = withDeadline(
      this.database.run('load-experiments', (db) => this.read(db, tenantId)),
      4000,
    )
      .then((entry) => {
        if (isCurrent()) this.tenants.set(tenantId, entry);
        return entry.experiments;
      })
      .finally(() => isCurrent() && this.loading.delete(tenantId));
    this.loading.set(tenantId, load);
    return load;
  }

  private async read(db: EntityManager, tenantId: string) {
    // The fingerprint first: if a change slips in between, the next poll reads again.
    const fingerprint = (await fingerprints(db, [tenantId])).get(tenantId);
    const stored = await findExperiments(db, { tenantId });
    const overrides = await db.findBy(Override, {
      experimentKey: In(stored.map(({ key }) => key)),
    });
    const promptIds = stored.flatMap(({ variants }) =>
      variants.flatMap(({ config }) => promptIdIn(config) ?? []),
    );
    const prompts = await sizesOfVersions(db, tenantId, promptIds);
    const experiments = serveAll(stored, overrides, prompts);
    for (const { name, configErrors } of experiments) {
      if (configErrors.length > 0)
        this.logger.error(
          { tenant: tenantId, experiment: name, configErrors },
          'invalid stored config',
        );
    }
    return {
      fingerprint,
      experiments: new Map(experiments.map((experiment) => [experiment.name, experiment])),
    };
  }

  private async refresh(): Promise<void> {
    const known = [...this.tenants.entries()];
    if (known.length === 0) return;
    const current = await this.database.run('refresh-experiments', (db) =>
      fingerprints(
        db,
        known.map(([tenantId]) => tenantId),
      ),
    );
    for (const [tenantId, { fingerprint, isStale }] of known) {
      if (isStale || current.get(tenantId) !== fingerprint) await this.load(tenantId);
    }
  }
}
