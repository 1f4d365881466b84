import { type CsvCell, writeCsv } from '@assay/files';
import type { EntityManager } from 'typeorm';
import { publicId } from '../api/ids';
import { inLanguage } from '../api/localized';
import type { Assignment } from '../assignments/assignment.entity';
import { lastDayBefore } from '../schedules/calendar';
import { readRows, type ReportScope } from './report.queries';

const HEADERS = [
  'asOf',
  'assignmentId',
  'assignmentTitle',
  'courseId',
  'windowId',
  'userId',
  'name',
  'email',
  'orgUnitId',
  'occurrenceStart',
  'lastDay',
  'dueAt',
  'graceUntil',
  'state',
  'completedAt',
];

async function* cells(
  db: EntityManager,
  scope: ReportScope,
  assignments: Assignment[],
): AsyncGenerator<CsvCell[]> {
  const asOf = scope.asOf.toISOString();
  for (const { key, id, title, courseId, timeZone } of assignments) {
    const about = [asOf, id, inLanguage(title), courseId];
    const lastDays = new Map<number, string>();
    for await (const rows of readRows(db, scope, key)) {
      for (const row of rows) {
        const lastDay = lastDays.get(+row.dueAt) ?? lastDayBefore(row.dueAt, timeZone);
        lastDays.set(+row.dueAt, lastDay);
        const who = [row.userId, row.name, row.email, row.orgUnitId];
        const when = [row.occurrenceStart, lastDay, row.dueAt, row.graceUntil];
        yield [...about, publicId('win', row.id), ...who, ...when, row.state, row.completedAt];
      }
    }
  }
}

/** A line for each window that the JSON report counts. */
export const reportCsv = (
  db: EntityManager,
  scope: ReportScope,
  assignments: Assignment[],
): AsyncGenerator<string> => writeCsv(HEADERS, cells(db, scope, assignments));
