import { conflict } from '@assay/problem-details';

export const STATUSES = ['draft', 'active', 'paused', 'completed'] as const;
export type Status = (typeof STATUSES)[number];

const TRANSITIONS = {
  activate: { from: ['draft', 'paused'], to: 'active', recordedAs: 'activated' },
  pause: { from: ['active'], to: 'paused', recordedAs: 'paused' },
  complete: { from: ['active', 'paused'], to: 'completed', recordedAs: 'completed' },
} as const;

export type Transition = keyof typeof TRANSITIONS;

export function transitionFrom(status: Status, name: Transition): (typeof TRANSITIONS)[Transition] {
  const transition = TRANSITIONS[name];
  if (!transition.from.some((allowed) => allowed === status)) {
    throw conflict(
      `Cannot ${name} an experiment that is ${status}: it must be ${transition.from.join(' or ')}`,
    );
  }
  return transition;
}
