import { EXPERIMENT_EVENTS, TOPICS } from '@assay/events';
import type { Write } from '@assay/platform';
import type { Experiment } from './experiment.entity';
import type { Action } from './history/history-entry.entity';

export function announce(
  write: Write,
  { id, name }: Experiment,
  event: keyof typeof EXPERIMENT_EVENTS,
  facts: object,
): Promise<void> {
  const data = JSON.stringify({ experiment_id: id, experiment_name: name, ...facts });
  return write.publish(TOPICS.experiments, [
    { type: EXPERIMENT_EVENTS[event], key: id, subject: name, data },
  ]);
}

/** Only a guardrail gives a reason. */
export async function announceChange(
  write: Write,
  experiment: Experiment,
  { action, reason }: { action: Action; reason?: string },
): Promise<void> {
  const { actor } = write;
  if (action === 'paused')
    await announce(write, experiment, action, { actor, reason: reason ?? null });
  if (action === 'completed') {
    const winner = experiment.variants.find(({ id }) => id === experiment.winnerId);
    await announce(write, experiment, action, { actor, winner: winner?.name ?? null });
  }
}
