import { Backfills, Database, Jobs, type RequestContext } from '@assay/platform';
import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import type { CheckedEvent } from '../intake/check-event';
import { EventStore } from '../intake/event-store';
import type { EventType, EventTypeList } from './arrivals.dto';
import {
  addTallies,
  BACKFILL,
  type BackfillPosition,
  findEventsAfter,
  findLatestEvents,
  findLostWitnesses,
  findTypes,
  isBackfilling,
  putMerged,
  takeTallies,
  TALLIES_AT_ONCE,
  type TypeRow,
} from './event-types.queries';
import {
  type Field,
  MAX_KEYS,
  mergeKeys,
  mergeTallies,
  type Sighting,
  tallyEvents,
} from './tallies';

const MAX_TYPES = 500;

const sightingOf = ({ tenant_id, event_type, id, accepted }: CheckedEvent): Sighting => ({
  tenant_id,
  event_type,
  id,
  metrics: Object.keys(accepted.metrics ?? {}),
  context: Object.keys(accepted.context ?? {}),
});

/** For events that are counted already. A trigger does that, but parsing them there would be slow. */
const addKeys = (db: EntityManager, events: Sighting[]) =>
  addTallies(
    db,
    tallyEvents(events).flatMap((tally) => (tally.keys.length > 0 ? { ...tally, count: 0 } : [])),
  );

async function backfill(db: EntityManager, position: string | null): Promise<string | null> {
  if (position === null) return null;
  const after = JSON.parse(position) as BackfillPosition;
  const events = await findEventsAfter(db, after);
  await addTallies(db, tallyEvents(events));
  const end = events.at(-1);
  return end ? JSON.stringify({ ...after, tenantId: end.tenant_id, position: end.position }) : null;
}

/** Resolves to `true` if more may be waiting. */
async function merge(db: EntityManager): Promise<boolean> {
  const taken = await takeTallies(db);
  if (taken.length === 0) return false;
  const tallies = mergeTallies(taken);
  const lost = await findLostWitnesses(db, tallies);
  for (const tally of tallies) {
    const kept = tally.keys.filter(({ witness }) => !lost.has(witness + tally.tenant_id));
    // Most keys are in everyone's events, and soon have another witness.
    if (kept.length < tally.keys.length) await addKeys(db, await findLatestEvents(db, tally));
    tally.keys = kept;
  }
  await putMerged(db, tallies);
  return taken.length >= TALLIES_AT_ONCE;
}

function present({ keys, ...type }: TypeRow): EventType {
  const uses = mergeKeys(keys?.flat() ?? []);
  const namesIn = (field: Field) => uses.flatMap((use) => (use.field === field ? use.name : []));
  const [metrics, context] = [namesIn('metrics'), namesIn('context')];
  return {
    ...type,
    metric_keys: metrics.slice(-MAX_KEYS).sort(),
    context_keys: context.slice(-MAX_KEYS).sort(),
    keys_truncated: Math.max(metrics.length, context.length) > MAX_KEYS,
  };
}

/** Keeps a tally of each event type, so that listing them reads one event of each. */
@Injectable()
export class EventTypesService {
  constructor(
    private readonly database: Database,
    store: EventStore,
    backfills: Backfills,
    jobs: Jobs,
  ) {
    store.onStored((db, events) => addKeys(db, events.map(sightingOf)));
    backfills.register(BACKFILL, backfill);
    jobs.every('merge-event-tallies', 2000, (job) => database.transaction(job, merge));
  }

  list(ctx: RequestContext): Promise<EventTypeList> {
    return this.database.heavy(ctx, async (db) => {
      const backfilling = await isBackfilling(db);
      const types = await findTypes(db, ctx.tenantId, MAX_TYPES + 1);
      const data = types.slice(0, MAX_TYPES).map(present);
      return { data, truncated: types.length > MAX_TYPES, backfilling };
    });
  }
}
