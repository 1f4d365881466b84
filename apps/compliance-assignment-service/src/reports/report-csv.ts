import { type CsvCell, writeCsv } from '@assay/files';
import type { Database, RequestContext } from '@assay/platform';
import { publicId } from '../api/ids';
import { inLanguage } from '../api/localized';
import { lastDayBefore } from '../assignments/schedules/calendar';
import { readRows, type ReportRow, type ReportScope } from './report.queries';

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

/** Each page takes a connection of its own, so a slow download holds none in between. */
async function* pages(
  database: Database,
  ctx: RequestContext,
  scope: ReportScope,
  assignmentKey: number,
): AsyncGenerator<ReportRow[]> {
  const read = (after: number) =>
    database.heavy(ctx, (db) => readRows(db, scope, assignmentKey, after));
  for (let after: number | undefined = 0; after !== undefined;) {
    const { rows, last } = await read(after);
    yield rows;
    after = last;
  }
}

async function* cells(
  database: Database,
  ctx: RequestContext,
  scope: ReportScope,
): AsyncGenerator<CsvCell[]> {
  const asOf = scope.asOf.toISOString();
  for (const { key, id, title, courseId, timeZone } of scope.assignments) {
    const about = [asOf, id, inLanguage(title), courseId];
    const lastDays = new Map<number, string>();
    for await (const rows of pages(database, ctx, scope, key)) {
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
  database: Database,
  ctx: RequestContext,
  scope: ReportScope,
): AsyncGenerator<string> => writeCsv(HEADERS, cells(database, ctx, scope));
