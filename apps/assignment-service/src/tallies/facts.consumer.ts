import { type AcceptedEvent, Consumers, subscribeToEvents, type TenantEvent } from '@assay/events';
import { Clock, Database, execute, Jobs, sql } from '@assay/platform';
import { Injectable } from '@nestjs/common';
import { type EntityManager, In } from 'typeorm';
import { AssignmentStore } from '../assignments/assignment-store';
import { Experiment } from '../experiments/experiment.entity';
import { wasHaltedAt, wasOverAt } from '../experiments/timeline';
import { AssignmentSettings } from '../settings';
import { eraseUnit } from './erase-unit';
import { insertFacts, sweepFacts, type UnitFact } from './facts.queries';
import type { Fact } from './measuring';
import { looksBack } from './plan';
import { Tally } from './tallies.entities';
import { findMemberships, lockTallies } from './tallies.queries';
import { TallyUpdate } from './tally-update';

/** Never the payload. Nor the name of an experiment that was halted, where the event cannot count. */
function factOf(event: AcceptedEvent, experimentsById: Map<string, Experiment>): UnitFact {
  const time = Date.parse(event.timestamp);
  const named = new Map<number, string[]>();
  for (const { experiment_id, variant_id } of event.experiments ?? []) {
    const experiment = experimentsById.get(experiment_id.toLowerCase());
    if (experiment && !wasHaltedAt(experiment, time))
      named.set(experiment.key, [...(named.get(experiment.key) ?? []), variant_id.toLowerCase()]);
  }
  return {
    unitId: event.unit_id,
    unitType: event.unit_type,
    eventType: event.event_type,
    time,
    receivedAt: Date.parse(event.received_at),
    named: named.size > 0 ? Object.fromEntries(named) : null,
    metrics: event.metrics ?? null,
    context: event.context ?? null,
  };
}

/** For each experiment's key, the ids of the units whose facts may have a bearing on it. */
async function unitsConcerned(
  db: EntityManager,
  facts: UnitFact[],
  unitIds: string[],
  experiments: Experiment[],
  tallies: Tally[],
) {
  const earliest = Math.min(...facts.map(({ time }) => time));
  const open = experiments
    .filter((experiment) => !wasOverAt(experiment, earliest))
    .map(({ key }) => key);
  const units = new Map(open.map((key) => [key, new Set<string>()]));
  if (open.length === 0) return units;
  const talliedIn = tallies
    .filter(({ experimentKey, plan }) => units.has(experimentKey) && looksBack(plan))
    .map(({ experimentKey }) => experimentKey);
  for (const { key, unitId } of await findMemberships(db, unitIds, { assignedIn: open, talliedIn }))
    units.get(key)?.add(unitId);
  for (const { unitId, named } of facts)
    for (const key in named) units.get(Number(key))?.add(unitId);
  return units;
}

async function takeIn(db: EntityManager, tenantId: string, events: AcceptedEvent[]): Promise<void> {
  await lockTallies(db, tenantId);
  // From the database, not the catalog, which hears of a pause half a second late.
  const experiments = await db.findBy(Experiment, { tenantId });
  const tallies = await db.findBy(Tally, { experimentKey: In(experiments.map(({ key }) => key)) });
  const byId = new Map(experiments.map((experiment) => [experiment.id, experiment]));
  const facts = events.map((event) => factOf(event, byId));
  const byUnit = new Map<string, Fact[]>();
  for (const fact of facts) byUnit.set(fact.unitId, (byUnit.get(fact.unitId) ?? []).concat(fact));

  const concerned = await unitsConcerned(db, facts, [...byUnit.keys()], experiments, tallies);
  for (const experiment of experiments) {
    const unitIds = [...(concerned.get(experiment.key) ?? [])];
    if (unitIds.length === 0) continue;
    const tally = tallies.find(({ experimentKey }) => experimentKey === experiment.key);
    if (tally) {
      const own = new Map(unitIds.map((id) => [id, byUnit.get(id) ?? []]));
      await (await new TallyUpdate(db, experiment, tally).addFacts(own)).save();
    } else {
      // Starting a tally counts every assignment, which must not hold up the other tenants.
      await execute(
        db,
        sql`INSERT INTO tally_queue (experiment_key, unit_ids) VALUES (${experiment.key}, ${unitIds})`,
      );
    }
  }
  await insertFacts(db, tenantId, facts);
}

async function takeInAll(db: EntityManager, events: TenantEvent[]): Promise<void> {
  // In one order, so that two replicas cannot deadlock on the tenants' locks.
  for (const id of [...new Set(events.map(({ tenantId }) => tenantId))].sort())
    await takeIn(
      db,
      id,
      events.filter(({ tenantId }) => tenantId === id).map(({ event }) => event),
    );
}

/** Stores each event as a fact, and adds it to the tallies in the same transaction. */
@Injectable()
export class FactsConsumer {
  constructor(
    consumers: Consumers,
    store: AssignmentStore,
    database: Database,
    jobs: Jobs,
    clock: Clock,
    { FACT_RETENTION_DAYS: days }: AssignmentSettings,
  ) {
    subscribeToEvents(consumers, {
      name: 'assay-results',
      onEvents: takeInAll,
      onErasure: async (db, tenantId, unit) => {
        for (const key of await eraseUnit(db, tenantId, unit)) store.forget(key, unit.unit_id);
      },
    });
    jobs.every('sweep-facts', 60_000, (job) =>
      database.transaction(job, (db) =>
        sweepFacts(db, new Date(clock.nowMs() - days * 86_400_000)),
      ),
    );
  }
}
