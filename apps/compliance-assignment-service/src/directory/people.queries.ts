import type { EntityManager } from 'typeorm';
import { auditEach } from '../audit/audit-entry.entity';
import { changesBetween } from '../audit/changes';
import { queueReview } from '../roster/roster-tasks.queries';
import type { Write } from '../writes/writes';
import type { UserQuery, UserView } from './directory.dto';
import { applyRules } from './groups.queries';
import { withDescendants } from './org-units.queries';

const USER_COLUMNS =
  'id, name, email, manager_id AS "managerId", org_unit_id AS "orgUnitId", active, attributes';

export const blankUser = (id: string): UserView => ({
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
): Promise<Map<string, UserView>> {
  const users = await db.query<UserView[]>(
    // One index look-up for each id: during a first import the planner takes the table for empty.
    `SELECT found.* FROM unnest($2::text[]) wanted, LATERAL (
       SELECT ${USER_COLUMNS} FROM people WHERE tenant_id = $1 AND id = wanted LIMIT 1
     ) found`,
    [tenantId, ids],
  );
  return new Map(users.map((user) => [user.id, user]));
}

export async function findUsers(
  db: EntityManager,
  tenantId: string,
  visible: number[] | null,
  query: UserQuery,
  after = '',
): Promise<UserView[]> {
  const units = query.orgUnitId && (await withDescendants(db, tenantId, [query.orgUnitId]));
  return db.query(
    `SELECT ${USER_COLUMNS} FROM people
     WHERE tenant_id = $1 AND id > $2
       AND ($3::int[] IS NULL OR key = ANY ($3))
       AND ($5::text[] IS NULL OR org_unit_id = ANY ($5))
       AND ($6::text IS NULL OR manager_id = $6)
       AND ($7::boolean IS NULL OR active = $7)
       AND ($8::text IS NULL OR strpos(lower(concat_ws(' ', id, name, email) COLLATE "default"), lower($8)) > 0)
       AND ($9::text IS NULL OR EXISTS (
         SELECT FROM group_members m WHERE (m.tenant_id, m.group_id, m.user_id) = ($1, $9, people.id)
       ))
     ORDER BY id LIMIT $4`,
    [
      tenantId,
      after,
      visible,
      query.limit + 1,
      units,
      query.managerId,
      query.active,
      query.search,
      query.groupId,
    ],
  );
}

async function upsert({ db, tenantId }: Write, users: UserView[]): Promise<Map<string, number>> {
  const rows = await db.query<{ id: string; key: number }[]>(
    `INSERT INTO people (tenant_id, id, name, email, manager_id, org_unit_id, active, attributes)
     SELECT $1, * FROM jsonb_to_recordset($2) AS given (
       id text, name text, email text, "managerId" text, "orgUnitId" text, active boolean, attributes jsonb
     )
     ON CONFLICT (tenant_id, id) DO UPDATE SET (name, email, manager_id, org_unit_id, active, attributes) =
       (excluded.name, excluded.email, excluded.manager_id, excluded.org_unit_id, excluded.active, excluded.attributes)
     RETURNING id, key`,
    [tenantId, JSON.stringify(users)],
  );
  return new Map(rows.map(({ id, key }) => [id, key]));
}

async function place(
  { db, tenantId, now }: Write,
  moves: { key?: number; orgUnitId: string | null }[],
): Promise<void> {
  await db.query(
    `WITH ended AS (
       UPDATE placements SET valid_until = $2 WHERE person_key = ANY ($3) AND valid_until = 'infinity'
     )
     INSERT INTO placements (tenant_id, valid_from, person_key, org_unit_id)
     SELECT $1, $2, * FROM unnest($3::int[], $4::text[])`,
    [tenantId, now, moves.map(({ key }) => key), moves.map(({ orgUnitId }) => orgUnitId)],
  );
}

/**
 * Stores the users that differ from `before`, with all that follows: their placement, their
 * groups, the audit trail and a review of their windows. Returns those users.
 */
export async function saveUsers(
  write: Write,
  users: UserView[],
  before: Map<string, UserView>,
): Promise<UserView[]> {
  const changed = users.flatMap((user) => {
    const changes = changesBetween(before.get(user.id), user);
    return changes ? [{ user, changes }] : [];
  });
  if (changed.length === 0) return [];

  const saved = changed.map(({ user }) => user);
  const keys = await upsert(write, saved);
  await place(
    write,
    saved
      .filter(({ id, orgUnitId }) => before.get(id)?.orgUnitId !== orgUnitId)
      .map(({ id, orgUnitId }) => ({ key: keys.get(id), orgUnitId })),
  );
  await applyRules(write, saved);
  await auditEach(
    write,
    'user.saved',
    changed.map(({ user, changes }) => ({ subjectId: user.id, details: { changes } })),
  );
  await queueReview(write, { personKeys: [...keys.values()] });
  return saved;
}
