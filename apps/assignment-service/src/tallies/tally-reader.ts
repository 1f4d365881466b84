import {
  Clock,
  Database,
  execute,
  Jobs,
  type Origin,
  queryRows,
  sql,
  type TenantOrigin,
} from '@assay/platform';
import { Injectable } from '@nestjs/common';
import { type EntityManager, In } from 'typeorm';
import type { Experiment } from '../experiments/experiment.entity';
import { CellChanges, Figures, type StoredCell } from './cells';
import { hasSamePopulation, covers, type Plan, planOf } from './plan';
import { type QuantileGroup, type QuantileSnapshot, summarizeQuantile } from './quantiles.queries';
import { SeenEventType, StoredQuantiles, Tally, TallyCell } from './tallies.entities';
import { queuedCounts } from './tallies.queries';

/** Results show the values of a segment that have the most units. */
export const MAX_SEGMENT_VALUES = 20;
/** Up to this many values, a request works out the quantiles itself. */
const VALUES_FOR_A_REQUEST = 20_000;
const LEASE_MS = 600_000;
/** Sorting a million values takes a few seconds, so they are sorted every 20. */
const intervalMs = (values: number) => Math.max(1000, values * 0.02);

/** An experiment's tally at one moment. */
export interface Reading {
  /** What the cells were counted by, which may lack some of what the experiment asks for now. */
  plan: Plan;
  /** The overall cells, and those of the segment that was asked for. */
  cells: StoredCell[];
  /** The number of that segment's values, shown or not. */
  segmentValues: number;
  /** Up to when the cells count. `null` if there are none yet. */
  countedUntil: string | null;
  /** Whether a new generation is being counted. */
  isCounting: boolean;
  quantiles: QuantileSnapshot | null;
  /** Some of the types of event that the tenant sends, with those among them that the plan names. */
  eventTypes: string[];
}

type Generation = Pick<Tally, 'experimentKey' | 'generation' | 'plan'>;

const oneSnapshot = (db: EntityManager) =>
  execute(db, sql`SET TRANSACTION ISOLATION LEVEL REPEATABLE READ`);

async function largestValues(
  db: EntityManager,
  { experimentKey, generation }: Generation,
  segment: string,
) {
  const rows = await queryRows<{ label: string; total: number }>(
    db,
    sql`SELECT label, (count(*) OVER ())::integer AS total FROM tally_cells
        WHERE (experiment_key, generation, segment) = (${experimentKey}, ${generation}, ${segment})
        GROUP BY label HAVING sum(units) > 0 ORDER BY sum(units) DESC, label LIMIT ${MAX_SEGMENT_VALUES}`,
  );
  return { labels: rows.map(({ label }) => label), total: rows[0]?.total ?? 0 };
}

const cellsOf = (
  db: EntityManager,
  { experimentKey, generation }: Generation,
  segment: string,
  labels?: string[],
) =>
  db.findBy(TallyCell, {
    experimentKey,
    generation,
    segment,
    ...(labels && { label: In(labels) }),
  });

const quantilesIn = ({ measures }: Plan) =>
  measures.flatMap(({ quantile }, measure) => (quantile == null ? [] : { measure, quantile }));

function valuesIn(plan: Plan, cells: StoredCell[]): number {
  const { events } = Figures.of(cells.filter(({ segment }) => segment === ''));
  return quantilesIn(plan).reduce((total, { measure }) => total + (events[measure] ?? 0), 0);
}

async function eventTypesFor(db: EntityManager, experiment: Experiment): Promise<string[]> {
  const { tenantId, metrics, exposureEventType } = experiment;
  const named = [
    exposureEventType,
    ...metrics.flatMap((metric) => [metric.event_type, metric.denominator?.event_type]),
  ];
  const wanted = [...new Set(named.filter((type) => type != null))];
  const seen = await db.findBy(SeenEventType, { tenantId, eventType: In(wanted) });
  const others =
    seen.length < wanted.length
      ? await db.find(SeenEventType, { where: { tenantId }, take: 1000 })
      : [];
  return [...seen, ...others].map(({ eventType }) => eventType);
}

/** Reads tallies for the results, and works out the quantiles of large experiments ahead of that. */
@Injectable()
export class TallyReader {
  constructor(
    private readonly database: Database,
    private readonly clock: Clock,
    jobs: Jobs,
  ) {
    jobs.every('summarize-quantiles', 1000, (job) => this.refreshQuantiles(job));
  }

  read(origin: TenantOrigin, experiment: Experiment, segment?: string): Promise<Reading> {
    return this.database.heavy(origin, async (db) => {
      await oneSnapshot(db);
      const { key: experimentKey } = experiment;
      const tally = await db.findOneBy(Tally, { experimentKey });
      const eventTypes = await eventTypesFor(db, experiment);
      const wanted = planOf(experiment);
      const isComplete = tally?.buildPosition === null;
      const shown = isComplete
        ? { ...tally, until: this.clock.now().toISOString() }
        : tally?.previous;
      if (!shown || !hasSamePopulation(shown.plan, wanted))
        return {
          plan: wanted,
          cells: [],
          segmentValues: 0,
          countedUntil: null,
          isCounting: true,
          quantiles: null,
          eventTypes,
        };

      const { plan } = shown;
      const generation = { ...shown, experimentKey };
      const values =
        segment === undefined ? undefined : await largestValues(db, generation, segment);
      const changes = new CellChanges(plan);
      for (const { count, ...place } of isComplete ? await queuedCounts(db, experimentKey) : [])
        changes.addAssigned(place, count);
      const stored = [
        ...(await cellsOf(db, generation, '')),
        ...(segment === undefined ? [] : await cellsOf(db, generation, segment, values?.labels)),
      ];
      const cells = [...stored, ...changes.appliedTo([])].filter(
        (cell) =>
          cell.segment === '' || (cell.segment === segment && values?.labels.includes(cell.label)),
      );
      const quantiles =
        isComplete &&
        (quantilesIn(plan).length === 0 || valuesIn(plan, cells) <= VALUES_FOR_A_REQUEST)
          ? await this.summarize(db, generation, segment === undefined ? [] : [segment])
          : await this.storedQuantiles(db, experimentKey, wanted, tally?.changes);
      return {
        plan,
        cells,
        segmentValues: values?.total ?? 0,
        countedUntil: shown.until,
        isCounting: !isComplete || !covers(plan, experiment),
        quantiles,
        eventTypes,
      };
    });
  }

  /** A snapshot since which no value has changed is as good as one of this moment. */
  private async storedQuantiles(
    db: EntityManager,
    experimentKey: number,
    wanted: Plan,
    changes?: string,
  ) {
    const stored = await db.findOneBy(StoredQuantiles, { experimentKey });
    if (!stored?.snapshot || !hasSamePopulation(stored.snapshot.plan, wanted)) return null;
    return stored.changes === changes
      ? { ...stored.snapshot, computedAt: this.clock.now().toISOString() }
      : stored.snapshot;
  }

  private async summarize(
    db: EntityManager,
    generation: Generation,
    segments: string[],
  ): Promise<QuantileSnapshot> {
    const { experimentKey, plan } = generation;
    const computedAt = this.clock.now().toISOString();
    const groups: QuantileGroup[] = [];
    for (const quantile of quantilesIn(plan)) {
      for (const segment of ['', ...segments]) {
        const labels = segment ? (await largestValues(db, generation, segment)).labels : [''];
        groups.push(
          ...(await summarizeQuantile(db, { experimentKey, ...quantile }, segment, labels)),
        );
      }
    }
    return { plan, computedAt, groups };
  }

  private async refreshQuantiles({ name }: Origin): Promise<boolean> {
    const now = this.clock.now();
    const due = await this.database.run(name, (db) =>
      queryRows<{ experimentKey: number; tenantId: string }>(
        db,
        sql`SELECT key AS "experimentKey", tenant_id AS "tenantId"
            FROM tallies t JOIN experiments ON key = t.experiment_key LEFT JOIN quantile_snapshots s USING (experiment_key)
            WHERE build_position IS NULL AND t.changes IS DISTINCT FROM s.changes AND coalesce(due_at <= ${now}, true)
            ORDER BY due_at NULLS FIRST`,
      ),
    );
    const next = due.find(({ tenantId }) => this.database.hasHeavyRoomFor(tenantId));
    if (!next) return false;
    const { experimentKey, tenantId } = next;
    // Of two replicas that pick the same experiment, the conflict's condition lets one through.
    const isClaimed = await this.database.run(name, (db) =>
      execute(
        db,
        sql`INSERT INTO quantile_snapshots AS s VALUES (${experimentKey}, ${new Date(now.getTime() + LEASE_MS)}, 0)
            ON CONFLICT (experiment_key) DO UPDATE SET due_at = excluded.due_at WHERE s.due_at <= ${now}`,
      ),
    );
    if (!isClaimed) return true;
    await this.database.heavy({ name, tenantId }, async (db) => {
      await oneSnapshot(db);
      const tally = await db.findOneByOrFail(Tally, { experimentKey });
      const isComplete = tally.buildPosition === null;
      const values = isComplete ? valuesIn(tally.plan, await cellsOf(db, tally, '')) : 0;
      const snapshot = isComplete && (await this.summarize(db, tally, tally.plan.segments));
      await db.update(StoredQuantiles, experimentKey, {
        dueAt: new Date(this.clock.nowMs() + intervalMs(values)),
        ...(snapshot && { snapshot, changes: tally.changes }),
      });
    });
    return true;
  }
}
