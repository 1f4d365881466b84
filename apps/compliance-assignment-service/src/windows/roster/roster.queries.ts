// EXCEPT stands in for an anti-join throughout. On a table that it takes for empty, the planner
// would scan the windows once for each person.
import { andIfGiven, execute, queryRows, type Sql, sql, type Write } from '@assay/platform';
import type { EntityManager } from 'typeorm';
import { nextIdSql } from '../../api/ids';
import type { Assignment } from '../../assignments/assignment.entity';
import { audienceOf, withAmong } from '../../assignments/audience.queries';
import type { Day } from '../../assignments/schedules/calendar';
import type { Deadlines } from '../../assignments/schedules/schedule';
import { reviseTerms, UNFINISHED } from '../window-sql';

export interface Terms extends Deadlines {
  occurrence: Day;
  opensAt: Date;
}

/** A query for the people who have a window of the assignment that meets a condition. */
const holdersOf = ({ key }: Assignment, among: number[] | null, condition: Sql) => sql`
  SELECT person_key AS key FROM windows w, among
  WHERE assignment_key = ${key} AND ${condition} ${andIfGiven(among, sql`person_key = ANY (among.keys)`)}`;

async function keysOf(db: EntityManager, among: number[] | null, query: Sql): Promise<number[]> {
  const rows = await queryRows<{ key: number }>(db, withAmong(among, query));
  return rows.map(({ key }) => key);
}

/** Gives a window to each targeted person who lacks one, and says how many those were. */
export async function enrol(
  write: Write,
  assignment: Assignment,
  terms: Terms,
  among: number[] | null,
): Promise<number> {
  const { db, now } = write;
  const { occurrence, opensAt, dueAt, graceUntil } = terms;
  const audience = await audienceOf(db, assignment, among);
  const ofOccurrence = sql`occurrence_start = ${occurrence}`;

  // Someone who left and has come back gets their window back, so that there is never a second.
  const withdrawn = holdersOf(assignment, among, sql`${ofOccurrence} AND withdrawn_at IS NOT NULL`);
  const returned = await keysOf(
    db,
    among,
    sql`${audience} AND EXISTS (${withdrawn}) INTERSECT ${withdrawn}`,
  );
  await reviseTerms(
    write,
    sql`assignment_key = ${assignment.key} AND ${ofOccurrence} AND person_key = ANY (${returned})`,
    sql`withdrawn_at = NULL, next_step_at = ${now},
        due_at = greatest(due_at, ${dueAt}), grace_until = greatest(grace_until, ${graceUntil})`,
  );

  const insert = sql`
    INSERT INTO windows (
      id, assignment_key, person_key, occurrence_start, opens_at, valid_from, due_at, grace_until, next_step_at
    )
    SELECT ${nextIdSql(now)}, ${assignment.key}, key, ${occurrence}, ${opensAt}, ${now}, ${dueAt}, ${graceUntil}, ${opensAt}
    FROM (${audience} EXCEPT ${holdersOf(assignment, among, ofOccurrence)} ORDER BY 1) newcomers`;
  return (await execute(db, withAmong(among, insert))) + returned.length;
}

/** Those who have an unfinished window but are no longer targeted. */
export async function findLeavers(
  { db }: Write,
  assignment: Assignment,
  among: number[] | null,
): Promise<number[]> {
  const audience = await audienceOf(db, assignment, among);
  return keysOf(db, among, sql`${holdersOf(assignment, among, UNFINISHED)} EXCEPT ${audience}`);
}

/** Withdraws the windows that could still be completed. A miss stays on record. */
export function withdraw(
  { db, now }: Write,
  { key, pausedAt }: Assignment,
  among: number[] | null,
): Promise<number> {
  return execute(
    db,
    sql`UPDATE windows w SET withdrawn_at = ${now}, next_step_at = ${now}
        WHERE assignment_key = ${key} AND ${UNFINISHED} AND grace_until >= ${pausedAt ?? now}
          ${andIfGiven(among, sql`person_key = ANY (${among})`)}`,
  );
}

/**
 * Gives back the time that a pause took, and passes over the notices that fell into it. A window
 * that has yet to begin has lost no time, and keeps the dates of its occurrence.
 */
export async function moveDeadlines(write: Write, { key, pausedAt }: Assignment): Promise<void> {
  const { db, now } = write;
  const begun = sql`w.assignment_key = ${key} AND w.opens_at <= ${now} AND ${UNFINISHED}`;
  const length = sql`(${now}::timestamptz - ${pausedAt}::timestamptz)`;
  await reviseTerms(
    write,
    sql`${begun} AND w.grace_until >= ${pausedAt}`,
    sql`due_at = CASE WHEN due_at >= ${pausedAt} THEN due_at + ${length} ELSE due_at END,
        grace_until = grace_until + ${length}`,
  );
  await execute(
    db,
    sql`UPDATE windows w SET notified_until = ${now}, next_step_at = ${now} WHERE ${begun}`,
  );
}
