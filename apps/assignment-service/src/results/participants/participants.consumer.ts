import { Consumers, subscribeToEvents, type TenantEvent } from '@assay/events';
import { Injectable } from '@nestjs/common';
import { type EntityManager, In } from 'typeorm';
import { AssignmentStore } from '../../assignments/assignment-store';
import type { Experiment } from '../../experiments/experiment.entity';
import { findExperiments } from '../../experiments/experiments.queries';
import { eraseUnit } from './erase-unit';
import { fold, type Participant, type Standing } from './participant';
import {
  findAssigned,
  findStandings,
  lockTenants,
  type Pair,
  saveParticipants,
} from './participants.queries';

const keyOf = ({ experiment_key, unit_id }: Pair) => `${experiment_key}:${unit_id}`;

/** Each event with each experiment that it names or that its unit is assigned in, in their order. */
function candidatesOf(events: TenantEvent[], experiments: Experiment[], assigned: Pair[]) {
  const byId = new Map(
    experiments.map((experiment) => [`${experiment.id}${experiment.tenantId}`, experiment]),
  );
  const byKey = new Map(experiments.map((experiment) => [experiment.key, experiment]));
  const held = new Map<string, (Experiment | undefined)[]>();
  for (const { unit_id, experiment_key } of assigned)
    held.set(unit_id, [...(held.get(unit_id) ?? []), byKey.get(experiment_key)]);

  return events.flatMap(({ tenantId, event }) => {
    const named =
      event.experiments?.map(({ experiment_id }) =>
        byId.get(`${experiment_id.toLowerCase()}${tenantId}`),
      ) ?? [];
    return [...new Set([...named, ...(held.get(event.unit_id) ?? [])])].flatMap((experiment) =>
      experiment?.tenantId === tenantId
        ? { experiment, event, pair: { experiment_key: experiment.key, unit_id: event.unit_id } }
        : [],
    );
  });
}

async function foldAll(manager: EntityManager, events: TenantEvent[]): Promise<void> {
  const tenantIds = [...new Set(events.map(({ tenantId }) => tenantId))];
  await lockTenants(manager, tenantIds);
  // From the database, not the catalog, which hears of a pause half a second late.
  const experiments = await findExperiments(manager, { tenantId: In(tenantIds) });
  if (experiments.length === 0) return;
  const assigned = await findAssigned(
    manager,
    experiments.map(({ key }) => key),
    [...new Set(events.map(({ event }) => event.unit_id))],
  );
  const candidates = candidatesOf(events, experiments, assigned);

  const pairs = new Map(candidates.map(({ pair }) => [keyOf(pair), pair]));
  const standings = new Map(
    [...pairs.keys()].map((key): [string, Standing] => [
      key,
      { participant: null, assigned_at: null, assigned_type: null, pinned: false },
    ]),
  );
  for (const row of [...assigned, ...(await findStandings(manager, [...pairs.values()]))])
    Object.assign(standings.get(keyOf(row)) ?? {}, row);

  const changed = new Set<Participant>();
  for (const { experiment, event, pair } of candidates) {
    const standing = standings.get(keyOf(pair));
    if (standing && fold(standing, experiment, event) && standing.participant)
      changed.add(standing.participant);
  }
  if (changed.size > 0) await saveParticipants(manager, [...changed]);
}

/** Folds each event into its unit's figures, which are all that results read. */
@Injectable()
export class ParticipantsConsumer {
  constructor(consumers: Consumers, store: AssignmentStore) {
    subscribeToEvents(consumers, {
      name: 'assay-results',
      onEvents: foldAll,
      onErasure: async (manager, tenantId, unit) => {
        await lockTenants(manager, [tenantId]);
        for (const experimentKey of await eraseUnit(manager, tenantId, unit))
          store.forget(experimentKey, unit.unit_id);
      },
    });
  }
}
