import type { Assignment } from '../assignments/assignment.entity';
import { addDays, dayOf, startOfDay } from '../schedules/calendar';
import { plan } from '../schedules/schedule';
import type { Write } from '../writes/writes';
import { queueEnrolment } from './roster-tasks.queries';

/** Queues windows for the occurrences that have come into sight. Returns the fields to store. */
export async function replan(
  write: Write,
  assignment: Assignment,
  keepsSchedule: boolean,
): Promise<Pick<Assignment, 'occurrences' | 'horizonUntil' | 'replanAt'>> {
  const { key, timeZone } = assignment;
  const today = dayOf(write.now, timeZone);
  const planned = plan(assignment, today);
  const added = planned.occurrences.filter((day) => !assignment.occurrences.includes(day));
  await queueEnrolment(write, key, added, keepsSchedule);
  return { ...planned, replanAt: startOfDay(addDays(today, 1), timeZone) };
}
