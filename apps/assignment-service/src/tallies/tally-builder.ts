import {
  Clock,
  Database,
  isLockTimeout,
  Jobs,
  type Origin,
  queryRow,
  queryRows,
  sql,
  type Sql,
  type TenantOrigin,
  waitAtMost,
  Writes,
} from '@assay/platform';
import { Injectable } from '@nestjs/common';
import { type EntityManager, In, Not } from 'typeorm';
import type { Experiment } from '../experiments/experiment.entity';
import { findExperiments } from '../experiments/experiments.queries';
import { covers, planOf } from './plan';
import { Tally, TallyCell } from './tallies.entities';
import {
  lockTallies,
  takeAssignedCounts,
  takeQueued,
  unitsAfter,
  unitsWithPast,
} from './tallies.queries';
import { TallyUpdate } from './tally-update';

const UNITS_PER_STEP = 2000;
/** How long a job waits for one tenant's lock, before it goes on with the others. */
const PATIENCE_MS = 500;
/** A request counts this many units itself, so that a small experiment's results are never partial. */
const UNITS_FOR_A_REQUEST = 20_000;

interface Waiting {
  key: number;
  tenantId: string;
}

const QUEUED = sql`SELECT key, tenant_id AS "tenantId" FROM experiments WHERE key IN (SELECT experiment_key FROM tally_queue)`;
const BUILDING = sql`SELECT key, tenant_id AS "tenantId" FROM experiments JOIN tallies ON experiment_key = key WHERE build_position IS NOT NULL`;

/** Takes in queued assignments and overrides. Says whether it has left some. */
async function drainQueue(
  db: EntityManager,
  experiment: Experiment,
  tally: Tally,
): Promise<boolean> {
  const queued = await takeQueued(db, experiment.key, UNITS_PER_STEP);
  const idsOf = (areAssigned: boolean) =>
    queued.filter(({ count }) => count > 0 === areAssigned).flatMap(({ unitIds }) => unitIds);
  const [assigned, others] = [idsOf(true), idsOf(false)];
  const withPast = assigned.length > 0 ? await unitsWithPast(db, experiment, assigned) : [];
  const update = new TallyUpdate(db, experiment, tally).addAssigned(queued);
  await (await update.recount(others.concat(withPast))).save();
  return Math.max(assigned.length + others.length, queued.length) >= UNITS_PER_STEP;
}

/** Counts the next units of a new generation. After the last, it takes over from the one before. */
async function buildPage(db: EntityManager, experiment: Experiment, tally: Tally): Promise<void> {
  const { experimentKey, generation, buildPosition } = tally;
  if (buildPosition === null) return;
  const unitIds = await unitsAfter(db, experimentKey, buildPosition, UNITS_PER_STEP);
  await (await new TallyUpdate(db, experiment, tally).recount(unitIds)).save();
  const next = unitIds[UNITS_PER_STEP - 1] ?? null;
  const builtUnits = tally.builtUnits + unitIds.length;
  await db.update(Tally, experimentKey, {
    buildPosition: next,
    builtUnits,
    ...(next === null && { previous: null }),
  });
  if (next === null) await db.delete(TallyCell, { experimentKey, generation: Not(generation) });
}

async function startGeneration(
  db: EntityManager,
  experiment: Experiment,
  old: Tally | null,
  now: Date,
): Promise<Tally> {
  const { key: experimentKey } = experiment;
  const previous =
    old?.buildPosition === null
      ? { generation: old.generation, plan: old.plan, until: now.toISOString() }
      : (old?.previous ?? null);
  const tally = await db.save(
    Tally,
    db.create(Tally, {
      experimentKey,
      generation: (old?.generation ?? 0) + 1,
      plan: planOf(experiment),
      buildPosition: '',
      builtUnits: 0,
      previous,
      changes: String(Number(old?.changes ?? 0) + 1),
    }),
  );
  await db.delete(TallyCell, { experimentKey, generation: Not(In([previous?.generation ?? 0])) });
  await new TallyUpdate(db, experiment, tally)
    .addAssigned(await takeAssignedCounts(db, experimentKey))
    .save();
  return tally;
}

async function lock(db: EntityManager, { key, tenantId }: Waiting) {
  await lockTallies(db, tenantId);
  const [experiment] = (await findExperiments(db, { key })) as [Experiment];
  const tally = await db.findOneBy(Tally, { experimentKey: key });
  return { experiment, tally, isCurrent: tally !== null && covers(tally.plan, experiment) };
}

/** Keeps the tallies in step with what the consumer does not see: assignments, and changed experiments. */
@Injectable()
export class TallyBuilder {
  /** Experiments that the queue has shown to need a new generation. Its rows stay until they have one. */
  private readonly outdated = new Map<number, Waiting>();
  private readonly wakeBuild: () => void;

  constructor(
    private readonly database: Database,
    private readonly clock: Clock,
    jobs: Jobs,
    writes: Writes,
  ) {
    writes.onCommit(jobs.every('tally-queue', 250, (job) => this.drainQueues(job)));
    this.wakeBuild = jobs.every('build-tallies', 1000, (job) => this.buildSome(job));
  }

  /** For a results request: does what is waiting for this experiment, as far as that is quick. */
  async catchUp(origin: TenantOrigin, experiment: Experiment): Promise<void> {
    for (let step = 0; step * UNITS_PER_STEP <= UNITS_FOR_A_REQUEST; step++) {
      const hasWorked = await this.database.heavy(origin, async (db) => {
        const tally = await db.findOneBy(Tally, { experimentKey: experiment.key });
        const queue = await queryRow<{ units: number }>(
          db,
          sql`SELECT coalesce(sum(cardinality(unit_ids)), 0)::integer AS units FROM tally_queue
              WHERE experiment_key = ${experiment.key} AND (assigned = 0 OR ${step === 0})`,
        );
        const units = queue?.units ?? 0;
        const mustBuild =
          !tally ||
          !covers(tally.plan, experiment) ||
          (tally.buildPosition !== null && tally.builtUnits < UNITS_FOR_A_REQUEST);
        if (!mustBuild && (units === 0 || units > UNITS_FOR_A_REQUEST)) return false;
        await this.build(db, experiment);
        return true;
      });
      if (!hasWorked) return;
    }
  }

  private drainQueues({ name }: Origin): Promise<boolean> {
    return this.forEach(name, QUEUED, (waiting) =>
      this.database.transaction(name, async (db) => {
        await waitAtMost(db, PATIENCE_MS);
        const { experiment, tally, isCurrent } = await lock(db, waiting);
        if (tally && isCurrent) return drainQueue(db, experiment, tally);
        if (!this.outdated.has(waiting.key)) this.wakeBuild();
        this.outdated.set(waiting.key, waiting);
        return false;
      }),
    );
  }

  private buildSome({ name }: Origin): Promise<boolean> {
    const step = async (waiting: Waiting) => {
      const { key, tenantId } = waiting;
      if (!this.database.hasHeavyRoomFor(tenantId)) return false;
      await this.database.heavy({ name, tenantId }, async (db) => {
        await waitAtMost(db, PATIENCE_MS);
        await this.build(db, waiting);
      });
      this.outdated.delete(key);
      return true;
    };
    return this.forEach(name, BUILDING, step, [...this.outdated.values()]);
  }

  private async build(db: EntityManager, waiting: Waiting): Promise<void> {
    const { experiment, tally: old, isCurrent } = await lock(db, waiting);
    const tally =
      old && isCurrent ? old : await startGeneration(db, experiment, old, this.clock.now());
    await buildPage(db, experiment, tally);
    await drainQueue(db, experiment, tally);
  }

  /** One step for each experiment. One whose tenant is busy, or whose step fails, holds up no other. */
  private async forEach(
    name: string,
    query: Sql,
    step: (waiting: Waiting) => Promise<boolean>,
    more: Waiting[] = [],
  ): Promise<boolean> {
    const found = await this.database.run(name, (db) => queryRows<Waiting>(db, query));
    let isBusy = false;
    const failures: unknown[] = [];
    for (const waiting of [...found, ...more]) {
      try {
        if (await step(waiting)) isBusy = true;
      } catch (error) {
        if (!isLockTimeout(error)) failures.push(error);
      }
    }
    if (failures.length > 0) throw failures[0];
    return isBusy;
  }
}
