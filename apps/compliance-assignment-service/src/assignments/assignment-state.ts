import { conflict } from '@assay/problem-details';

export const ASSIGNMENT_STATES = ['draft', 'active', 'paused', 'archived'] as const;
export type AssignmentState = (typeof ASSIGNMENT_STATES)[number];

interface Rule {
  from: AssignmentState[];
  to?: AssignmentState;
  verb: string;
  method: string;
  path: string;
}

const LIVE: AssignmentState[] = ['draft', 'active', 'paused'];

/** What can be done in each state. Both the checks and the `_links` are read from here. */
export const ACTIONS = {
  update: { from: ['draft'], verb: 'update', method: 'PATCH', path: '' },
  activate: { from: ['draft'], to: 'active', verb: 'activate', method: 'POST', path: '/activate' },
  pause: { from: ['active'], to: 'paused', verb: 'pause', method: 'POST', path: '/pause' },
  resume: { from: ['paused'], to: 'active', verb: 'resume', method: 'POST', path: '/resume' },
  archive: { from: LIVE, to: 'archived', verb: 'archive', method: 'POST', path: '/archive' },
  addTargets: { from: LIVE, verb: 'change the targets of', method: 'POST', path: '/targets' },
} satisfies Record<string, Rule>;

export type Action = keyof typeof ACTIONS;

export const actionsFrom = (state: AssignmentState): [string, Rule][] =>
  Object.entries<Rule>(ACTIONS).filter(([, { from }]) => from.includes(state));

export function stateAfter(action: Action, state: AssignmentState): AssignmentState {
  const { from, to = state, verb }: Rule = ACTIONS[action];
  if (!from.includes(state))
    throw conflict(
      `Cannot ${verb} an assignment that is ${state}: it must be ${from.join(' or ')}`,
    );
  return to;
}
