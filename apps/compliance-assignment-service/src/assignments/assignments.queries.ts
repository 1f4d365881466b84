import { queryRow, sql } from '@assay/platform';
import { notFound } from '@assay/problem-details';
import type { EntityManager } from 'typeorm';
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
  const window = sql`SELECT FROM windows WHERE assignment_key = ${key} AND person_key = ANY (${personKeys}) LIMIT 1`;
  return (await queryRow(db, window)) !== undefined;
}
