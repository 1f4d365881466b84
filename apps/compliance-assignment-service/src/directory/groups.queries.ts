import { compileCondition } from '@assay/conditions';
import { execute, queryRows, sql, type Write } from '@assay/platform';
import { type EntityManager, IsNull, Not } from 'typeorm';
import { Group, type Person } from './directory.entities';

const BATCH = 2000;

type Candidate = Pick<Person, 'id' | 'attributes'>;

export async function membersOf(
  db: EntityManager,
  tenantId: string,
  groupId: string,
): Promise<string[]> {
  // As raw rows: a rule may have all of a tenant's people as members.
  const rows = await queryRows<{ id: string }>(
    db,
    sql`SELECT user_id AS id FROM group_members WHERE tenant_id = ${tenantId} AND group_id = ${groupId} ORDER BY 1`,
  );
  return rows.map(({ id }) => id);
}

export async function changeMembers(
  { db, tenantId }: Write,
  groupId: string,
  { add, remove }: { add: string[]; remove: string[] },
): Promise<void> {
  await execute(
    db,
    sql`WITH removed AS (
          DELETE FROM group_members WHERE tenant_id = ${tenantId} AND group_id = ${groupId} AND user_id = ANY (${remove})
        )
        INSERT INTO group_members SELECT ${tenantId}, ${groupId}, unnest(${add}::text[]) ON CONFLICT DO NOTHING`,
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
    const people: Candidate[] = await queryRows(
      db,
      sql`SELECT id, attributes FROM people WHERE tenant_id = ${tenantId} AND id > ${after} ORDER BY id LIMIT ${BATCH}`,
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
