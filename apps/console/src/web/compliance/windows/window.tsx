import type { ComplianceSchemas } from '@assay/client';
import { Status } from '../../ui/cells';

export type TrainingWindow = ComplianceSchemas['WindowView'];

export const STATES = {
  open: 'Open',
  in_progress: 'In progress',
  overdue: 'Overdue',
  closed_missed: 'Missed',
  completed: 'Completed',
  exempt: 'Exempt',
  withdrawn: 'Withdrawn',
};

export const UNFINISHED = ['open', 'in_progress', 'overdue', 'closed_missed'];

export function WindowStatus({ state, upcoming }: TrainingWindow) {
  return upcoming && state === 'open' ? (
    <Status value="upcoming" />
  ) : (
    <Status value={state} label={STATES[state]} />
  );
}
