import { compileCondition } from '@assay/conditions';
import { type EntityManager, IsNull, Not } from 'typeorm';
import type { Write } from '../writes/writes';
import { Group, type Person } from './directory.entities';

const BATCH = 2000;

type Candidate = Pick<Person, 'id' | 'attributes'>;

export async function membersOf(
  db: EntityManager,
  tenantId: string,
  groupId: string,
): Promise<string[]> {
  const rows = await db.query<{ id: string }[]>(
    'SELECT user_id AS id FROM group_members WHERE tenant_id = $1 AND group_id = $2 ORDER BY 1',
    [tenantId, groupId],
  );
  return rows.map(({ id }) => id);
}

export async function changeMembers(
  { db, tenantId }: Write,
  groupId: string,
  { add, remove }: { add: string[]; remove: string[] },
): Promise<void> {
  await db.query(
    `WITH removed AS (
       DELETE FROM group_members WHERE tenant_id = $1 AND group_id = $2 AND user_id = ANY ($4)
     )
     INSERT INTO group_members SELECT $1, $2, unnest($3::text[]) ON CONFLICT DO NOTHING`,
    [tenantId, groupId, add, remove],
  );
}

/** The ids of everyone in the tenant whom a rule matches. */
export async function matchingPeople(
  { db, tenantId }: Write,
  rule: Record<string, unknown>,
): Promise<string[]> {
  const matches = compileCondition(rule);
  const ids: string[] = [];
  for (let after: string | undefined = ''; after !== undefined;) {
    const people: Candidate[] = await db.query(
      `SELECT id, attributes FROM people WHERE tenant_id = $1 AND id > $2 ORDER BY id LIMIT ${BATCH}`,
      [tenantId, after],
    );
    ids.push(...people.filter(({ attributes }) => matches(attributes)).map(({ id }) => id));
    after = people[BATCH - 1]?.id;
  }
  return ids;
}

/** Moves people whose attributes have changed into and out of the groups that have a rule. */
export async function applyRules(write: Write, people: Candidate[]): Promise<void> {
  const { db, tenantId } = write;
  for (const { id, rule } of await db.findBy(Group, { tenantId, rule: Not(IsNull()) })) {
    const matches = compileCondition(rule ?? {});
    const change = { add: [] as string[], remove: [] as string[] };
    for (const person of people)
      change[matches(person.attributes) ? 'add' : 'remove'].push(person.id);
    await changeMembers(write, id, change);
  }
}
