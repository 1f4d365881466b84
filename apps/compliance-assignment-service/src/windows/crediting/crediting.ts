import { execute, queryRows, type Sql, sql, type Write } from '@assay/platform';
import type { Assignment } from '../../assignments/assignment.entity';
import { CLOSES_AT, COMPLETIONS_THAT_COUNT } from '../window-sql';
import { match, type Slot } from './matching';

const BATCH = 2000;

interface Ledger {
  personKey: number;
  windows: (Slot & { id: string })[] | null;
  completions: { at: number; enrollmentId: string | null }[] | null;
}

const ms = (timestamp: Sql) => sql`(extract(epoch FROM ${timestamp}) * 1000)::bigint`;

const ledgersSql = (key: number, personKeys: number[]) => sql`
  SELECT p.key AS "personKey",
    (SELECT json_agg(json_build_object(
       'id', w.id, 'opensAt', ${ms(sql`w.opens_at`)}, 'closesAt', ${ms(CLOSES_AT)}, 'completedAt', ${ms(sql`w.completed_at`)}
     ) ORDER BY w.occurrence_start)
     FROM windows w WHERE w.assignment_key = a.key AND w.person_key = p.key) AS windows,
    (SELECT json_agg(json_build_object('at', ${ms(sql`c.completed_at`)}, 'enrollmentId', c.enrollment_id))
     FROM ${COMPLETIONS_THAT_COUNT}) AS completions
  FROM assignments a, people p WHERE a.key = ${key} AND p.key = ANY (${personKeys})`;

/** A start counts from when we learn of it, so that a late report leaves past days as they were. */
const markStartedSql = (key: number, personKeys: number[], now: Date) => sql`
  WITH begun AS (
    SELECT w.id, first.enrollment_id FROM windows w JOIN assignments a ON a.key = ${key}, LATERAL (
      SELECT enrollment_id FROM course_starts s
      WHERE (s.tenant_id, s.course_id) = (a.tenant_id, a.course_id)
        AND s.user_id = (SELECT id FROM people WHERE key = w.person_key)
        AND s.started_at BETWEEN w.opens_at AND ${CLOSES_AT}
      ORDER BY s.started_at LIMIT 1
    ) first
    WHERE w.assignment_key = ${key} AND w.person_key = ANY (${personKeys}) AND w.started_at IS NULL
  )
  UPDATE windows w SET started_at = ${now}, next_step_at = ${now},
    enrollment_id = coalesce(w.enrollment_id, begun.enrollment_id)
  FROM begun WHERE w.id = begun.id`;

const saveMatchesSql = (matches: { id: string }[], now: Date) => sql`
  UPDATE windows w SET completed_at = m."completedAt", credited_at = m."creditedAt", next_step_at = ${now},
    enrollment_id = coalesce(m."enrollmentId", w.enrollment_id)
  FROM jsonb_to_recordset(${JSON.stringify(matches)})
    AS m (id uuid, "completedAt" timestamptz, "creditedAt" timestamptz, "enrollmentId" text)
  WHERE w.id = m.id AND w.id = ANY (${matches.map(({ id }) => id)})`;

function newMatches({ windows, completions }: Ledger, reportedFrom: number | undefined, now: Date) {
  if (!windows || !completions) return [];
  const times = completions.map(({ at }) => at);
  const held = match(windows, times, reportedFrom ?? Infinity);
  return windows.flatMap(({ id, completedAt: before }, index) => {
    const time = held[index] ?? null;
    if (time === before) return [];
    const completedAt = time === null ? null : new Date(time);
    // If it is the window that has changed, it was not completed until now.
    const creditedAt = completedAt && reportedFrom === undefined ? now : completedAt;
    const enrollmentId = completions.find(({ at }) => at === time)?.enrollmentId;
    return { id, completedAt, creditedAt, enrollmentId };
  });
}

/**
 * Brings people's windows in line with their starts and completions. `reported` has the earliest
 * completion that has just been recorded for each person.
 */
export async function credit(
  { db, now }: Write,
  { key }: Assignment,
  personKeys: number[],
  reported?: Map<number, number>,
): Promise<void> {
  for (let start = 0; start < personKeys.length; start += BATCH) {
    const batch = personKeys.slice(start, start + BATCH);
    await execute(db, markStartedSql(key, batch, now));
    const matches = (await queryRows<Ledger>(db, ledgersSql(key, batch))).flatMap((ledger) =>
      newMatches(ledger, reported?.get(ledger.personKey), now),
    );
    if (matches.length > 0) await execute(db, saveMatchesSql(matches, now));
  }
}

/** For new windows: credits what people had done since `opensAt`, before they had a window. */
export async function creditEarlierActivity(
  write: Write,
  assignment: Assignment,
  opensAt: Date,
  among: number[] | null,
): Promise<void> {
  if (opensAt > write.now) return;
  const { db, tenantId } = write;
  const ofCourse = sql`(tenant_id, course_id) = (${tenantId}, ${assignment.courseId})`;
  const keysOfActive = async () => {
    const people = await queryRows<{ key: number }>(
      db,
      sql`SELECT key FROM people WHERE tenant_id = ${tenantId} AND id = ANY (ARRAY(
            SELECT user_id FROM completions WHERE ${ofCourse} AND completed_at >= ${opensAt}
            UNION SELECT user_id FROM course_starts WHERE ${ofCourse} AND started_at >= ${opensAt}
          ))`,
    );
    return people.map(({ key }) => key);
  };
  await credit(write, assignment, among && among.length <= BATCH ? among : await keysOfActive());
}
