import type { Outgoing } from '@assay/platform';
import { eventAbout } from '../../api/events';
import { publicId } from '../../api/ids';
import type { Assignment } from '../../assignments/assignment.entity';
import type { WindowState } from '../../windows/window-sql';
import type { DueWindow } from './steps.queries';

const EVENTS: Record<WindowState, string> = {
  open: 'opened',
  in_progress: 'in_progress',
  completed: 'completed',
  overdue: 'overdue',
  closed_missed: 'closed_missed',
  exempt: 'exempted',
  withdrawn: 'withdrawn',
};

/** What has happened to a window since it was last announced. `opened` always comes first. */
export function eventsOf(
  window: DueWindow,
  { id: assignmentId, courseId }: Assignment,
  escalatedTo: number[],
): Outgoing[] {
  const { state, announcedState, userId, occurrenceStart, dueAt, graceUntil, completedAt } = window;
  if (announcedState === null && state === 'withdrawn') return [];
  const id = publicId('win', window.id);
  const facts = { id, assignmentId, courseId, userId, occurrenceStart, dueAt, graceUntil };
  const event = (name: string, added: object = {}) =>
    eventAbout(id, `assignment.window.${name}`, { ...facts, state, completedAt, ...added });
  return [
    ...(announcedState === null ? [event(EVENTS.open)] : []),
    ...(state !== (announcedState ?? 'open') ? [event(EVENTS[state])] : []),
    ...escalatedTo.map((level) => event('escalated', { level })),
  ];
}
