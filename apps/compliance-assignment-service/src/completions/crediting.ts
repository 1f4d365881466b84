import type { Assignment } from '../assignments/assignment.entity';
import { CLOSES_AT, COMPLETIONS_THAT_COUNT } from '../windows/window-sql';
import type { Write } from '../writes/writes';
import { match, type Slot } from './matching';

const BATCH = 2000;

interface Ledger {
  personKey: number;
  windows: (Slot & { id: string })[] | null;
  completions: { at: number; enrollmentId: string | null }[] | null;
}

const ms = (timestamp: string) => `(extract(epoch FROM ${timestamp}) * 1000)::bigint`;

const LEDGERS = `
  SELECT p.key AS "personKey",
    (SELECT json_agg(json_build_object(
       'id', w.id, 'opensAt', ${ms('w.opens_at')}, 'closesAt', ${ms(CLOSES_AT)}, 'completedAt', ${ms('w.completed_at')}
     ) ORDER BY w.occurrence_start)
     FROM windows w WHERE w.assignment_key = a.key AND w.person_key = p.key) AS windows,
    (SELECT json_agg(json_build_object('at', ${ms('c.completed_at')}, 'enrollmentId', c.enrollment_id))
     FROM ${COMPLETIONS_THAT_COUNT}) AS completions
  FROM assignments a, people p WHERE a.key = $1 AND p.key = ANY ($2)`;

/** A start counts from when we learn of it, so that a late report leaves past days as they were. */
const MARK_STARTED = `
  WITH begun AS (
    SELECT w.id, first.enrollment_id FROM windows w JOIN assignments a ON a.key = $1, LATERAL (
      SELECT enrollment_id FROM course_starts s
      WHERE (s.tenant_id, s.course_id) = (a.tenant_id, a.course_id)
        AND s.user_id = (SELECT id FROM people WHERE key = w.person_key)
        AND s.started_at BETWEEN w.opens_at AND ${CLOSES_AT}
      ORDER BY s.started_at LIMIT 1
    ) first
    WHERE w.assignment_key = $1 AND w.person_key = ANY ($2) AND w.started_at IS NULL
  )
  UPDATE windows w SET started_at = $3, next_step_at = $3,
    enrollment_id = coalesce(w.enrollment_id, begun.enrollment_id)
  FROM begun WHERE w.id = begun.id`;

const SAVE_MATCHES = `
  UPDATE windows w SET completed_at = m."completedAt", credited_at = m."creditedAt", next_step_at = $2,
    enrollment_id = coalesce(m."enrollmentId", w.enrollment_id)
  FROM jsonb_to_recordset($1) AS m (id uuid, "completedAt" timestamptz, "creditedAt" timestamptz, "enrollmentId" text)
  WHERE w.id = m.id AND w.id = ANY ($3)`;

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
    await db.query(MARK_STARTED, [key, batch, now]);
    const matches = (await db.query<Ledger[]>(LEDGERS, [key, batch])).flatMap((ledger) =>
      newMatches(ledger, reported?.get(ledger.personKey), now),
    );
    if (matches.length > 0)
      await db.query(SAVE_MATCHES, [JSON.stringify(matches), now, matches.map(({ id }) => id)]);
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
  const active = `
    SELECT user_id FROM completions WHERE (tenant_id, course_id) = ($1, $2) AND completed_at >= $3
    UNION SELECT user_id FROM course_starts WHERE (tenant_id, course_id) = ($1, $2) AND started_at >= $3`;
  const keysOfActive = async () => {
    const people = await write.db.query<{ key: number }[]>(
      `SELECT key FROM people WHERE tenant_id = $1 AND id = ANY (ARRAY(${active}))`,
      [write.tenantId, assignment.courseId, opensAt],
    );
    return people.map(({ key }) => key);
  };
  await credit(write, assignment, among && among.length <= BATCH ? among : await keysOfActive());
}
