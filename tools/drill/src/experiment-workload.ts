import { randomUUID } from 'node:crypto';
import type { Caller } from './caller';
import type { Draw } from './seeded';
import { unlessNone, type Workload } from './workload';

interface Assigned {
  assignments: { experiment_id: string; variant_id: string }[];
}

const PATH = '/api/v1/experiments';
/** Always the same, because a changed config restarts the analysis. */
const config = { policy_version_id: randomUUID() };
const split = (share: number) =>
  [share, 1 - share].map((allocation, index) => ({
    name: `v${index}`,
    allocation,
    config,
  }));

/** Assigns units while the split keeps changing, and logs events for them. */
export function experimentWorkload(caller: Caller, draw: Draw): Workload {
  const variantsOf = new Map<string, Set<string>>();
  const eventIds = new Set<string>();

  const assign = async (unit_id: string) => {
    const { body } = await caller.call<Assigned>('assignment-service', 'POST /api/v1/assignments', {
      unit_type: 'user',
      unit_id,
      requested_experiments: ['drill'],
    });
    const experiments = body.assignments.map(({ experiment_id, variant_id }) => ({
      experiment_id,
      variant_id,
    }));
    variantsOf.set(
      unit_id,
      (variantsOf.get(unit_id) ?? new Set<string>()).add(experiments[0]?.variant_id ?? 'none'),
    );
    return experiments;
  };

  return {
    pace: { workers: 3, restMs: 50 },

    setUp: () =>
      caller.call('assignment-service', `POST ${PATH}`, {
        name: 'drill',
        unit_type: 'user',
        status: 'active',
        variants: split(0.5),
        metrics: [{ name: 'events', event_type: 'plan_accepted', kind: 'count' }],
      }),

    async step() {
      if (draw(20) === 0)
        await caller.call('assignment-service', `PATCH ${PATH}/drill`, {
          variants: split(draw(2) ? 0.1 : 0.9),
        });
      // Half of the units are new, and for those the two replicas race.
      const unit_id = `unit-${draw(2) ? variantsOf.size : draw(variantsOf.size + 1)}`;
      const [experiments] = await Promise.all([assign(unit_id), assign(unit_id)]);
      const events = Array.from({ length: 1 + draw(10) }, () => ({
        event_id: randomUUID(),
        event_type: 'plan_accepted',
        unit_type: 'user',
        unit_id,
        experiments,
        timestamp: new Date().toISOString(),
      }));
      const { body } = await caller.call<{ event_ids: string[] }>(
        'event-ingestion-service',
        'POST /api/v1/events/batch',
        { events },
      );
      for (const id of body.event_ids) eventIds.add(id);
    },

    async discrepancies() {
      for (const unit of variantsOf.keys()) await assign(unit);
      const stored = await caller.list<{ event_id: string }>(
        'event-ingestion-service',
        '/api/v1/events?event_type=plan_accepted',
      );
      const storedIds = new Set(stored.map(({ event_id }) => event_id));
      const { body } = await caller.call<{
        metrics: { variants: { units: number; mean: number }[] }[];
      }>('assignment-service', `GET ${PATH}/drill/results`);
      const counted = Math.round(
        body.metrics[0]?.variants.reduce((total, { units, mean }) => total + units * mean, 0) ?? 0,
      );
      return [
        ...unlessNone(
          'units with two variants',
          [...variantsOf].filter(([, variants]) => variants.size > 1).map(([unit]) => unit),
        ),
        ...unlessNone(
          'acknowledged events that are not stored',
          [...eventIds].filter((id) => !storedIds.has(id)),
        ),
        ...(stored.length === eventIds.size
          ? []
          : [`${stored.length} events are stored, but ${eventIds.size} were acknowledged`]),
        ...(counted === eventIds.size
          ? []
          : [`the results count ${counted} events, but ${eventIds.size} were acknowledged`]),
      ];
    },

    summary: () =>
      `${variantsOf.size} units with one variant each, and ${eventIds.size} events stored and counted once`,
  };
}
