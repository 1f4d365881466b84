import { type EntityManager, In } from 'typeorm';
import { idSeed, nextIdSql, publicId } from '../api/ids';
import { Assignment } from '../assignments/assignment.entity';
import { Person } from '../directory/directory.entities';
import type { Write } from '../writes/writes';
import type { CompletionView, Source } from './completions.dto';
import { credit } from './crediting';

/** A start or a completion. */
export interface Activity {
  userId: string;
  courseId: string;
  at: Date;
  courseVersionId?: string | null;
  enrollmentId?: string | null;
  /** Who reported it, if that is not the write's actor. */
  by?: string;
}

export interface CompletionRow extends Omit<CompletionView, 'completedAt' | 'recordedAt'> {
  completedAt: Date;
  recordedAt: Date;
}

const CLOCK_SKEW_MS = 5 * 60_000;

/** `undefined` for a time in the future. One that is only as far ahead as clocks differ is now. */
export function notAfter(now: Date, time: Date): Date | undefined {
  if (time.getTime() > now.getTime() + CLOCK_SKEW_MS) return undefined;
  return time > now ? now : time;
}

const GIVEN = `jsonb_to_recordset($2) AS given (
  "courseId" text, "userId" text, at timestamptz, "courseVersionId" text, "enrollmentId" text, by text
)`;

async function creditAll(write: Write, activities: Activity[], areCompletions: boolean) {
  if (activities.length === 0) return;
  const { db, tenantId } = write;
  const courseIds = [...new Set(activities.map(({ courseId }) => courseId))];
  const assignments = await db.findBy(Assignment, {
    tenantId,
    courseId: In(courseIds),
    state: In(['active', 'paused', 'archived']),
  });
  if (assignments.length === 0) return;
  const people = await db.find(Person, {
    select: { id: true, key: true },
    where: { tenantId, id: In(activities.map(({ userId }) => userId)) },
  });
  const keys = new Map(people.map(({ id, key }) => [id, key]));
  for (const assignment of assignments) {
    const earliest = new Map<number, number>();
    for (const { userId, courseId, at } of activities) {
      const key = courseId === assignment.courseId ? keys.get(userId) : undefined;
      if (key !== undefined) earliest.set(key, Math.min(earliest.get(key) ?? Infinity, +at));
    }
    await credit(write, assignment, [...earliest.keys()], areCompletions ? earliest : undefined);
  }
}

/** Stores and credits those that are new, and says how many were. */
export async function recordCompletions(
  write: Write,
  completions: Activity[],
  source: Source,
): Promise<number> {
  const { db, tenantId, now, actor } = write;
  const added = await db.query<Activity[]>(
    `INSERT INTO completions
     SELECT ${nextIdSql('$3')}, $1, "courseId", "userId", at, "courseVersionId", "enrollmentId",
       $4, $5, coalesce(by, $6)
     FROM ${GIVEN} ON CONFLICT DO NOTHING
     RETURNING user_id AS "userId", course_id AS "courseId", completed_at AS at`,
    [tenantId, JSON.stringify(completions), idSeed(now), source, now, actor],
  );
  await creditAll(write, added, true);
  return added.length;
}

export async function recordStarts(write: Write, starts: Activity[]): Promise<void> {
  await write.db.query(
    `INSERT INTO course_starts SELECT $1, "courseId", "userId", at, "enrollmentId" FROM ${GIVEN}
     ON CONFLICT DO NOTHING`,
    [write.tenantId, JSON.stringify(starts)],
  );
  await creditAll(write, starts, false);
}

/** The most recently recorded first. */
export function findCompletions(
  db: EntityManager,
  tenantId: string,
  filter: { userId?: string; courseId?: string; at?: Date; before?: string; limit: number },
): Promise<CompletionRow[]> {
  return db.query(
    `SELECT id, user_id AS "userId", course_id AS "courseId", completed_at AS "completedAt",
       course_version_id AS "courseVersionId", enrollment_id AS "enrollmentId", source,
       recorded_at AS "recordedAt", recorded_by AS "recordedBy"
     FROM completions
     WHERE tenant_id = $1 AND ($2::text IS NULL OR user_id = $2) AND ($3::text IS NULL OR course_id = $3)
       AND ($4::timestamptz IS NULL OR completed_at = $4) AND ($5::uuid IS NULL OR id < $5)
     ORDER BY id DESC LIMIT $6`,
    [tenantId, filter.userId, filter.courseId, filter.at, filter.before, filter.limit + 1],
  );
}

export const viewOf = (row: CompletionRow): CompletionView => ({
  ...row,
  id: publicId('cmp', row.id),
  completedAt: row.completedAt.toISOString(),
  recordedAt: row.recordedAt.toISOString(),
});
