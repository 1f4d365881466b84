import type { Row, StoredFile } from '@assay/files';
import { sql, type Write } from '@assay/platform';
import { type Activity, notAfter, recordCompletions } from '../completions/completions.queries';
import { usersById } from '../directory/people.queries';
import type { CompletionImportQuery, ImportResult } from './imports.dto';
import {
  idIn,
  requiredIdIn,
  storeRows,
  valuesOf,
  warnOf,
  warnOfReading,
  withCountedTable,
} from './rows';

const knownCourses = (tenantId: string) => sql`
  SELECT id AS value FROM courses WHERE tenant_id = ${tenantId}
  UNION SELECT course_id FROM assignments WHERE tenant_id = ${tenantId}`;

export async function importCompletions(
  write: Write,
  file: StoredFile,
  { courseId, ...reading }: CompletionImportQuery,
): Promise<Omit<ImportResult, 'dryRun'>> {
  const columns = {
    userId: { required: true, aliases: ['employeeId', 'employeeNumber'] },
    courseId: { required: courseId === undefined },
    completedAt: { required: true, aliases: ['completedOn', 'completionDate'] },
    courseVersionId: {},
    enrollmentId: {},
  };
  const read = (row: Row<keyof typeof columns>): Activity => {
    const completedAt = row.date('completedAt');
    const at = completedAt && notAfter(write.now, completedAt);
    if (!at) throw row.error('completedAt', completedAt ? 'is in the future' : 'is empty');
    return {
      userId: requiredIdIn(row, 'userId'),
      courseId: idIn(row, 'courseId') ?? courseId ?? row.requiredText('courseId'),
      at,
      courseVersionId: idIn(row, 'courseVersionId'),
      enrollmentId: idIn(row, 'enrollmentId'),
    };
  };

  let created = 0;
  const strangers = new Set<string>();
  const courses = new Set<string>();
  const store = async (completions: Activity[]) => {
    created += await recordCompletions(write, completions, 'import');
    for (const completion of completions) courses.add(completion.courseId);
    const userIds = completions.map(({ userId }) => userId);
    const known = await usersById(write.db, write.tenantId, userIds);
    for (const id of userIds) if (!known.has(id)) strangers.add(id);
  };
  const { warnings, ...result } = await withCountedTable(
    file,
    { columns, ...reading },
    async (table) => ({
      ...(await storeRows(table, read, store)),
      warnings: warnOfReading(table, reading.encoding),
    }),
  );
  for (const known of await valuesOf(write.db, knownCourses(write.tenantId))) courses.delete(known);
  return {
    ...result,
    created,
    unchanged: result.rows - result.rejected - created,
    warnings: [
      ...warnings,
      ...warnOf('People whose completions will count once they are in the directory', [
        ...strangers,
      ]),
      ...warnOf('Courses that are neither defined nor assigned', [...courses]),
    ],
  };
}
