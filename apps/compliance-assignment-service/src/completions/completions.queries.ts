import { execute, queryRows, sql, type Write } from '@assay/platform';
import { In } from 'typeorm';
import { nextIdSql } from '../api/ids';
import { Assignment } from '../assignments/assignment.entity';
import { Person } from '../directory/directory.entities';
import { credit } from '../windows/crediting/crediting';
import type { Source } from './completions.dto';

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

export interface ReportedActivity extends Activity {
  isCompletion: boolean;
}

const CLOCK_SKEW_MS = 5 * 60_000;

/** `undefined` for a time in the future. One that is only as far ahead as clocks differ is now. */
export function notAfter(now: Date, time: Date): Date | undefined {
  if (time.getTime() > now.getTime() + CLOCK_SKEW_MS) return undefined;
  return time > now ? now : time;
}

const asRows = (
  activities: Activity[],
) => sql`jsonb_to_recordset(${JSON.stringify(activities)}) AS given (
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
  const added = await queryRows<Activity>(
    db,
    sql`INSERT INTO completions
        SELECT ${nextIdSql(now)}, ${tenantId}, "courseId", "userId", at, "courseVersionId", "enrollmentId",
          ${source}, ${now}, coalesce(by, ${actor})
        FROM ${asRows(completions)} ON CONFLICT DO NOTHING
        RETURNING user_id AS "userId", course_id AS "courseId", completed_at AS at`,
  );
  await creditAll(write, added, true);
  return added.length;
}

/** Stores and credits them, and says how many were new. */
export async function recordStarts(write: Write, starts: Activity[]): Promise<number> {
  const added = await execute(
    write.db,
    sql`INSERT INTO course_starts SELECT ${write.tenantId}, "courseId", "userId", at, "enrollmentId"
        FROM ${asRows(starts)} ON CONFLICT DO NOTHING`,
  );
  await creditAll(write, starts, false);
  return added;
}

/** For the starts and completions that came by event. */
export async function recordReported(write: Write, activities: ReportedActivity[]): Promise<void> {
  const starts = activities.filter(({ isCompletion }) => !isCompletion);
  const completions = activities.filter(({ isCompletion }) => isCompletion);
  await recordStarts(write, starts);
  await recordCompletions(write, completions, 'event');
}

/** The training records of a person in the directory are evidence, and outlast an erasure. */
export async function eraseStranger({ db, tenantId }: Write, userId: string): Promise<void> {
  if (await db.existsBy(Person, { tenantId, id: userId })) return;
  const own = sql`tenant_id = ${tenantId} AND user_id = ${userId}`;
  await execute(
    db,
    sql`WITH starts AS (DELETE FROM course_starts WHERE ${own}), waiting AS (DELETE FROM waiting_activity WHERE ${own})
        DELETE FROM completions WHERE ${own} AND source = 'event'`,
  );
}
