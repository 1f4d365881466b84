import { notFound } from '@assay/problem-details';
import type { EntityManager } from 'typeorm';
import { reviseTermsSql, UNFINISHED } from '../windows/window-sql';
import type { Write } from '../writes/writes';
import { Assignment } from './assignment.entity';

export const noSuchAssignment = (id: string): Error => notFound(`There is no assignment "${id}"`);

export async function getAssignment(
  db: EntityManager,
  tenantId: string,
  id: string,
): Promise<Assignment> {
  const assignment = await db.findOneBy(Assignment, { tenantId, id });
  if (!assignment) throw noSuchAssignment(id);
  return assignment;
}

export async function hasWindowFor(
  db: EntityManager,
  { key }: Assignment,
  personKeys: number[],
): Promise<boolean> {
  const rows = await db.query<unknown[]>(
    'SELECT FROM windows WHERE assignment_key = $1 AND person_key = ANY ($2) LIMIT 1',
    [key, personKeys],
  );
  return rows.length > 0;
}

export async function startPause({ db, now }: Write, { key }: Assignment): Promise<void> {
  await db.query('INSERT INTO pauses VALUES ($1, $2)', [key, now]);
}

export async function endPause({ db, now }: Write, { key }: Assignment): Promise<void> {
  await db.query(
    `UPDATE pauses SET valid_until = $2 WHERE assignment_key = $1 AND valid_until = 'infinity'`,
    [key, now],
  );
}

/**
 * Gives back the time that a pause took, and passes over the notices that fell into it. A window
 * that has yet to begin has lost no time, and keeps the dates of its occurrence.
 */
export async function moveDeadlines(
  { db, now }: Write,
  { key, pausedAt }: Assignment,
): Promise<void> {
  const begun = `w.assignment_key = $2 AND w.opens_at <= $1 AND ${UNFINISHED}`;
  const length = '($1::timestamptz - $3::timestamptz)';
  await db.query(
    reviseTermsSql(
      `${begun} AND w.grace_until >= $3`,
      `due_at = CASE WHEN due_at >= $3 THEN due_at + ${length} ELSE due_at END,
       grace_until = grace_until + ${length}`,
    ),
    [now, key, pausedAt],
  );
  await db.query(`UPDATE windows w SET notified_until = $1, next_step_at = $1 WHERE ${begun}`, [
    now,
    key,
  ]);
}
