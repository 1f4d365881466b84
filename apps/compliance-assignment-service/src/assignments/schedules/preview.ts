import { type Preview, type PreviewRequest, SCHEDULE_DEFAULTS } from './preview.dto';
import { deadlinesFrom, firstOccurrences } from './schedule';
import { checkSchedule, scheduleWarnings } from './schedule-checks';

export function preview({ count = 10, ...given }: PreviewRequest, now: Date): Preview {
  const schedule = { ...SCHEDULE_DEFAULTS, ...given };
  checkSchedule(schedule);
  const occurrences = firstOccurrences(schedule, count).map((occurrenceStart) => {
    const { dueAt, graceUntil } = deadlinesFrom(occurrenceStart, schedule);
    return { occurrenceStart, dueAt: dueAt.toISOString(), graceUntil: graceUntil.toISOString() };
  });
  return { occurrences, warnings: scheduleWarnings(schedule, now) };
}
