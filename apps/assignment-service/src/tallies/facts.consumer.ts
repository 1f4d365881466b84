import {
  type AcceptedEvent,
  Consumers,
  ErasedUnits,
  EVENT_CONSUMERS,
  findNewLinks,
  linksIn,
  saveLinks,
  subscribeToEvents,
  type TenantEvent,
  timeOf,
} from '@assay/events';
import { Clock, Database, groupBy, Jobs, RateLimiter } from '@assay/platform';
import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { limitKeyOf, PER_UNIT } from '../assignments/assignment-limits';
import { AssignmentStore } from '../assignments/assignment-store';
import { Experiment } from '../experiments/experiment.entity';
import { endOf, wasHaltedAt, wasOverAt } from '../experiments/timeline';
import { People } from '../people/people';
import { AssignmentSettings } from '../settings';
import { answerIn } from './corrections';
import { countFacts } from './count-facts';
import { eraseUnit } from './erase-unit';
import { insertFacts, markRivals, type UnitFact } from './facts.queries';
import { relink } from './relink';
import { sweepFacts } from './sweep-facts';
import { lockTallies } from './tallies.queries';

/**
 * Of the payload only which answer it is about. Never the name of an experiment that was halted,
 * where the event cannot count.
 */
function factOf(event: AcceptedEvent, experimentsById: Map<string, Experiment>): UnitFact {
  const time = Date.parse(timeOf(event));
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
    ...answerIn(event),
  };
}

/** Stores each event as a fact, and adds it to the tallies in the same transaction. */
@Injectable()
export class FactsConsumer {
  constructor(
    private readonly erasedUnits: ErasedUnits,
    consumers: Consumers,
    store: AssignmentStore,
    limiter: RateLimiter,
    database: Database,
    jobs: Jobs,
    clock: Clock,
    { FACT_RETENTION_DAYS: days }: AssignmentSettings,
  ) {
    subscribeToEvents(consumers, {
      name: EVENT_CONSUMERS.results,
      onEvents: (db, events) => this.takeInAll(db, events),
      onErasure: async (db, tenantId, unit, at) => {
        for (const key of await eraseUnit(db, tenantId, unit)) store.forget(key, unit.unit_id);
        await erasedUnits.add(db, tenantId, [unit], at);
        await limiter.forget(db, PER_UNIT, [limitKeyOf(tenantId, unit.unit_id)]);
      },
    });
    jobs.every('sweep-facts', 60_000, (job) =>
      database.transaction(job, (db) =>
        sweepFacts(db, new Date(clock.nowMs() - days * 86_400_000)),
      ),
    );
  }

  private async takeInAll(db: EntityManager, events: TenantEvent[]): Promise<void> {
    // In one order, so that two replicas cannot deadlock on the tenants' locks.
    for (const id of [...new Set(events.map(({ tenantId }) => tenantId))].sort())
      await this.takeIn(
        db,
        id,
        events.filter(({ tenantId }) => tenantId === id).map(({ event }) => event),
      );
  }

  private async takeIn(db: EntityManager, tenantId: string, events: AcceptedEvent[]) {
    await lockTallies(db, tenantId);
    // From the database, not the catalog, which hears of a pause half a second late.
    const experiments = await db.findBy(Experiment, { tenantId });
    const byId = new Map(experiments.map((experiment) => [experiment.id, experiment]));
    const facts = events.map((event) => factOf(event, byId));
    const earliest = Math.min(...facts.map(({ time, receivedAt }) => Math.min(time, receivedAt)));
    const open = experiments.filter((experiment) => !wasOverAt(experiment, earliest));

    const links = await this.newLinksIn(db, tenantId, events);
    if (links.length > 0) {
      const ids = links.map(({ unit }) => unit.unit_id);
      await relink(db, tenantId, open, ids, () => saveLinks(db, tenantId, links));
    }
    await markRivals(db, tenantId, facts);
    for (const [end, sharing] of groupBy(open, endOf))
      await countFacts(db, facts, new People(db, tenantId, end), sharing);
    await insertFacts(db, tenantId, facts);
  }

  /** The erasure of the linked unit comes under another key, so it may have overtaken the event. */
  private async newLinksIn(db: EntityManager, tenantId: string, events: AcceptedEvent[]) {
    const linked = events.flatMap(({ links }) => links ?? []);
    if (linked.length === 0) return [];
    const isErased = await this.erasedUnits.lookUp(db, tenantId, linked);
    const standing = events.map((event) => ({
      ...event,
      links: event.links?.filter((unit) => !isErased(unit, Date.parse(event.received_at))),
    }));
    return findNewLinks(db, tenantId, linksIn(standing));
  }
}
