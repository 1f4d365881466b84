import { andIfGiven, execute, queryRows, sql, type Write } from '@assay/platform';
import type { EntityManager } from 'typeorm';
import type { User, UserQuery } from './directory.dto';
import { withDescendants } from './org-units.queries';

const USER_COLUMNS = sql`id, name, email, manager_id AS "managerId", org_unit_id AS "orgUnitId", active, attributes`;

export const blankUser = (id: string): User => ({
  id,
  name: null,
  email: null,
  managerId: null,
  orgUnitId: null,
  active: true,
  attributes: {},
});

export async function usersById(
  db: EntityManager,
  tenantId: string,
  ids: string[],
): Promise<Map<string, User>> {
  const users = await queryRows<User>(
    db,
    // One index look-up for each id: during a first import the planner takes the table for empty.
    sql`SELECT found.* FROM unnest(${ids}::text[]) wanted, LATERAL (
          SELECT ${USER_COLUMNS} FROM people WHERE tenant_id = ${tenantId} AND id = wanted LIMIT 1
        ) found`,
  );
  return new Map(users.map((user) => [user.id, user]));
}

export async function findUsers(
  db: EntityManager,
  tenantId: string,
  visible: number[] | null,
  { orgUnitId, managerId, active, search, groupId, limit }: UserQuery,
  after = '',
): Promise<User[]> {
  const units = orgUnitId && (await withDescendants(db, tenantId, [orgUnitId]));
  const isFound = sql`strpos(lower(concat_ws(' ', id, name, email) COLLATE "default"), lower(${search})) > 0`;
  const isMember = sql`EXISTS (
    SELECT FROM group_members m WHERE (m.tenant_id, m.group_id, m.user_id) = (${tenantId}, ${groupId}, people.id)
  )`;
  return queryRows(
    db,
    sql`SELECT ${USER_COLUMNS} FROM people
        WHERE tenant_id = ${tenantId} AND id > ${after}
          ${andIfGiven(visible, sql`key = ANY (${visible})`)}
          ${andIfGiven(units, sql`org_unit_id = ANY (${units})`)}
          ${andIfGiven(managerId, sql`manager_id = ${managerId}`)}
          ${andIfGiven(active, sql`active = ${active}`)}
          ${andIfGiven(search, isFound)}
          ${andIfGiven(groupId, isMember)}
        ORDER BY id LIMIT ${limit + 1}`,
  );
}

/** Gives the key of each. */
export async function upsertUsers(
  { db, tenantId }: Write,
  users: User[],
): Promise<Map<string, number>> {
  const rows = await queryRows<{ id: string; key: number }>(
    db,
    sql`INSERT INTO people (tenant_id, id, name, email, manager_id, org_unit_id, active, attributes)
        SELECT ${tenantId}, * FROM jsonb_to_recordset(${JSON.stringify(users)}) AS given (
          id text, name text, email text, "managerId" text, "orgUnitId" text, active boolean, attributes jsonb
        )
        ON CONFLICT (tenant_id, id) DO UPDATE SET (name, email, manager_id, org_unit_id, active, attributes) =
          (excluded.name, excluded.email, excluded.manager_id, excluded.org_unit_id, excluded.active, excluded.attributes)
        RETURNING id, key`,
  );
  return new Map(rows.map(({ id, key }) => [id, key]));
}

export async function place(
  { db, tenantId, now }: Write,
  moves: { key?: number; orgUnitId: string | null }[],
): Promise<void> {
  const [keys, units] = [moves.map(({ key }) => key), moves.map(({ orgUnitId }) => orgUnitId)];
  await execute(
    db,
    sql`WITH ended AS (
          UPDATE placements SET valid_until = ${now} WHERE person_key = ANY (${keys}) AND valid_until = 'infinity'
        )
        INSERT INTO placements (tenant_id, valid_from, person_key, org_unit_id)
        SELECT ${tenantId}, ${now}, * FROM unnest(${keys}::int[], ${units}::text[])`,
  );
}
