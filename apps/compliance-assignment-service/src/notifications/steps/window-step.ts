import type { Assignment } from '../../assignments/assignment.entity';
import { shift } from '../../assignments/schedules/calendar';
import type { Deadlines } from '../../assignments/schedules/schedule';
import type { WindowState } from '../../windows/window-sql';

export type Policies = Pick<Assignment, 'state' | 'timeZone' | 'reminderPolicy' | 'escalation'>;

export interface Progress extends Deadlines {
  state: WindowState;
  opensAt: Date;
  /** The notices up to this moment have been dealt with. */
  notifiedUntil: Date | null;
  /** The person has taken the course since the deadline. */
  madeUp: boolean;
}

export interface Notice {
  kind: 'reminder' | 'escalation';
  level: number | null;
  audience: 'user' | 'manager';
}

/** When each notice about one deadline falls due, earliest first. */
export type Timeline = { at: number; notice: Notice }[];

/** A deadline itself is still on time. */
const justAfter = (deadline: Date) => deadline.getTime() + 1;

export function timelineOf(dueAt: Date, policies: Policies): Timeline {
  const { reminderPolicy, escalation, timeZone } = policies;
  const after = (offset = 'P0D') => shift(dueAt, offset, timeZone).getTime();
  const reminders = reminderPolicy?.enabled === false ? [] : (reminderPolicy?.schedule ?? []);
  const timeline: Timeline = reminders.map(({ offset }) => ({
    at: after(offset),
    notice: { kind: 'reminder', level: null, audience: 'user' },
  }));
  for (const { level, trigger, actions } of escalation?.steps ?? []) {
    const planned = trigger === 'on_overdue' ? 0 : after(trigger.afterDueOffset);
    for (const action of new Set(actions.map(({ kind }) => kind))) {
      const audience = action === 'notify_user' ? 'user' : 'manager';
      const at = Math.max(planned, justAfter(dueAt));
      timeline.push({ at, notice: { kind: 'escalation', level, audience } });
    }
  }
  return timeline.sort((a, b) => a.at - b.at);
}

export const needsNoNotice = ({ state, madeUp }: Pick<Progress, 'state' | 'madeUp'>): boolean =>
  madeUp || state === 'completed' || state === 'exempt' || state === 'withdrawn';

/** The notices that have fallen due for a window, and when it next needs looking at. */
export function stepOf(
  window: Progress,
  policies: Policies,
  timeline: Timeline,
  now: Date,
): { notices: Notice[]; nextStepAt: Date | null } {
  if (now < window.opensAt) return { notices: [], nextStepAt: window.opensAt };
  // Resuming looks at every window again.
  const isSettled = needsNoNotice({ ...window, madeUp: false });
  if (isSettled || policies.state !== 'active') return { notices: [], nextStepAt: null };

  const since = window.notifiedUntil?.getTime() ?? -Infinity;
  const due = window.madeUp ? [] : timeline.filter(({ at }) => since < at && at <= now.getTime());
  const reminder = due.findLast(({ notice }) => notice.kind === 'reminder');
  const isPointless =
    (window.state === 'in_progress' && policies.reminderPolicy?.suppressIfInProgress) ||
    (window.state === 'closed_missed' && (reminder?.at ?? 0) < window.graceUntil.getTime());
  const notices = due
    .filter((each) => each.notice.kind === 'escalation' || (each === reminder && !isPointless))
    .map(({ notice }) => notice);

  const ahead = [
    ...timeline.map(({ at }) => at),
    justAfter(window.dueAt),
    justAfter(window.graceUntil),
  ].filter((at) => at > now.getTime());
  return { notices, nextStepAt: ahead.length > 0 ? new Date(Math.min(...ahead)) : null };
}
