// EXCEPT stands in for an anti-join throughout. On a table that it takes for empty, the planner
// would scan the windows once for each person.
import { idSeed, nextIdSql } from '../api/ids';
import type { Assignment } from '../assignments/assignment.entity';
import type { Day } from '../schedules/calendar';
import type { Deadlines } from '../schedules/schedule';
import { reviseTermsSql, UNFINISHED } from '../windows/window-sql';
import type { Write } from '../writes/writes';
import { AUDIENCE, audienceParameters } from './audience.queries';

export interface Terms extends Deadlines {
  occurrence: Day;
  opensAt: Date;
}

const AMONG = '($2::int[] IS NULL OR w.person_key = ANY ($2))';

const keysOf = (rows: { key: number }[]) => rows.map(({ key }) => key);

/** Gives a window to each targeted person who lacks one, and says how many those were. */
export async function enrol(
  { db, now }: Write,
  assignment: Assignment,
  terms: Terms,
  among: number[] | null,
): Promise<number> {
  const { occurrence, opensAt, dueAt, graceUntil } = terms;
  const audience = await audienceParameters(db, assignment, among);
  const windows = `
    SELECT person_key FROM windows w WHERE assignment_key = $6 AND occurrence_start = $7 AND ${AMONG}`;

  // Someone who left and has come back gets their window back, so that there is never a second.
  const withdrawn = `${windows} AND withdrawn_at IS NOT NULL`;
  const returned = keysOf(
    await db.query(`${AUDIENCE} AND EXISTS (${withdrawn}) INTERSECT ${withdrawn}`, [
      ...audience,
      assignment.key,
      occurrence,
    ]),
  );
  await db.query(
    reviseTermsSql(
      'w.assignment_key = $2 AND w.occurrence_start = $3 AND w.person_key = ANY ($4)',
      `withdrawn_at = NULL, next_step_at = $1,
       due_at = greatest(due_at, $5), grace_until = greatest(grace_until, $6)`,
    ),
    [now, assignment.key, occurrence, returned, dueAt, graceUntil],
  );

  const [made] = await db.query<{ count: number }[]>(
    `WITH made AS (INSERT INTO windows (
       id, assignment_key, person_key, occurrence_start, opens_at, valid_from, due_at, grace_until, next_step_at
     )
     SELECT ${nextIdSql('$8')}, $6, key, $7, $9, $10, $11, $12, $9
     FROM (${AUDIENCE} EXCEPT ${windows} ORDER BY 1) newcomers
     RETURNING 1)
     SELECT count(*)::int FROM made`,
    [...audience, assignment.key, occurrence, idSeed(now), opensAt, now, dueAt, graceUntil],
  );
  return (made?.count ?? 0) + returned.length;
}

/** Those who have an unfinished window but are no longer targeted. */
export async function findLeavers(
  { db }: Write,
  assignment: Assignment,
  among: number[] | null,
): Promise<number[]> {
  return keysOf(
    await db.query(
      `SELECT person_key AS key FROM windows w WHERE assignment_key = $6 AND ${UNFINISHED} AND ${AMONG}
       EXCEPT ${AUDIENCE}`,
      [...(await audienceParameters(db, assignment, among)), assignment.key],
    ),
  );
}

/** Withdraws the windows that could still be completed. A miss stays on record. */
export async function withdraw(
  { db, now }: Write,
  { key, pausedAt }: Assignment,
  among: number[] | null,
): Promise<number> {
  const [, count] = await db.query<[unknown, number]>(
    `UPDATE windows w SET withdrawn_at = $3, next_step_at = $3
     WHERE assignment_key = $1 AND ${AMONG} AND ${UNFINISHED} AND grace_until >= $4`,
    [key, among, now, pausedAt ?? now],
  );
  return count;
}
