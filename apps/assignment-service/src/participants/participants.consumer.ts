import { type AcceptedEvent, Consumers, subscribeToEvents, type TenantEvent } from '@assay/events';
import { Injectable } from '@nestjs/common';
import { type EntityManager, In } from 'typeorm';
import { AssignmentStore } from '../assignments/assignment-store';
import type { Experiment } from '../experiments/experiment.entity';
import { findExperiments } from '../experiments/experiments.queries';
import { wasHaltedAt } from '../experiments/timeline';
import { fold, type Participant, type Standing } from './participant';
import {
  eraseUnit,
  findStandings,
  lockTenants,
  type Pair,
  saveParticipants,
} from './participants.queries';

const keyOf = ({ experiment_key, unit_id }: Pair) => `${experiment_key}:${unit_id}`;

/** Narrows the experiments in which to look a unit up. `fold` has the last word. */
function mayCount(experiment: Experiment, event: AcceptedEvent, time: number): boolean {
  if (wasHaltedAt(experiment, time)) return false;
  return (
    experiment.status !== 'draft' ||
    event.experiments?.some(
      ({ experiment_id }) => experiment_id.toLowerCase() === experiment.id,
    ) === true
  );
}

async function foldAll(manager: EntityManager, events: TenantEvent[]): Promise<void> {
  const tenantIds = [...new Set(events.map(({ tenantId }) => tenantId))];
  await lockTenants(manager, tenantIds);
  // From the database, not the catalog, which hears of a pause half a second late.
  const experiments = await findExperiments(manager, { tenantId: In(tenantIds) });
  const candidates = events.flatMap(({ tenantId, event }) => {
    const time = Date.parse(event.timestamp);
    return experiments
      .filter((experiment) => experiment.tenantId === tenantId && mayCount(experiment, event, time))
      .map((experiment) => ({
        experiment,
        event,
        pair: { experiment_key: experiment.key, unit_id: event.unit_id },
      }));
  });
  if (candidates.length === 0) return;

  const pairs = new Map(candidates.map(({ pair }) => [keyOf(pair), pair]));
  const standings = new Map<string, Standing>(
    (await findStandings(manager, [...pairs.values()])).map((row) => [keyOf(row), row]),
  );
  const changed = new Set<Participant>();
  for (const { experiment, event, pair } of candidates) {
    const standing = standings.get(keyOf(pair)) ?? {
      participant: null,
      assigned_at: null,
      assigned_type: null,
      pinned: false,
    };
    standings.set(keyOf(pair), standing);
    if (fold(standing, experiment, event) && standing.participant)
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
