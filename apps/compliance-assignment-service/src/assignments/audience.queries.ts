import { andIfGiven, queryRow, queryRows, type Sql, sql } from '@assay/platform';
import type { EntityManager } from 'typeorm';
import { withDescendants } from '../directory/org-units.queries';
import { idOf, type Target } from './targets';

interface Targeted {
  tenantId: string;
  targets: Target[];
}

const idsOf = (targets: Target[], kind: Target['kind']) =>
  targets.filter((target) => target.kind === kind).map(idOf);

/**
 * Lets a statement name the table `among`, whose `keys` are those of some people, or null
 * for everyone. An import makes them as many as its rows, so they are sent once. Not materialized,
 * they are still a constant to the planner wherever they stand.
 */
export const withAmong = (among: number[] | null, statement: Sql): Sql =>
  sql`WITH among AS NOT MATERIALIZED (SELECT ${among}::int[] AS keys) ${statement}`;

/** A query for the keys of the active people whom an assignment targets. It needs `withAmong`. */
export async function audienceOf(
  db: EntityManager,
  { tenantId, targets }: Targeted,
  among: number[] | null,
): Promise<Sql> {
  const roots = targets.filter(({ includeDescendants }) => includeDescendants).map(idOf);
  const units = [...idsOf(targets, 'org_unit'), ...(await withDescendants(db, tenantId, roots))];
  return sql`
    SELECT key FROM people, among
    WHERE tenant_id = ${tenantId} AND active ${andIfGiven(among, sql`key = ANY (among.keys)`)} AND (
      id = ANY (${idsOf(targets, 'user')}) OR org_unit_id = ANY (${units}) OR id IN (
        SELECT user_id FROM group_members
        WHERE tenant_id = ${tenantId} AND group_id = ANY (${idsOf(targets, 'dynamic_group')})
          ${andIfGiven(among, sql`user_id = ANY (ARRAY(SELECT id FROM people, among WHERE key = ANY (among.keys)))`)}
      )
    )`;
}

export async function isTargeted(
  db: EntityManager,
  assignment: Targeted,
  personKey: number,
): Promise<boolean> {
  const audience = await audienceOf(db, assignment, [personKey]);
  return (await queryRow(db, withAmong([personKey], audience))) !== undefined;
}

/** The targets that match no active person. */
export async function emptyTargets(
  db: EntityManager,
  { tenantId, targets }: Targeted,
): Promise<Target[]> {
  const rows = await queryRows<{ kind: string; id: string | null }>(
    db,
    sql`SELECT 'user' AS kind, id FROM people
        WHERE tenant_id = ${tenantId} AND active AND id = ANY (${idsOf(targets, 'user')})
        UNION ALL
        SELECT DISTINCT 'org_unit', org_unit_id FROM people
        WHERE tenant_id = ${tenantId} AND active AND ${idsOf(targets, 'org_unit').length > 0}
        UNION ALL
        SELECT 'dynamic_group', wanted FROM unnest(${idsOf(targets, 'dynamic_group')}::text[]) wanted WHERE EXISTS (
          SELECT FROM group_members m WHERE m.tenant_id = ${tenantId} AND m.group_id = wanted
            AND (SELECT active FROM people WHERE tenant_id = ${tenantId} AND id = m.user_id)
          OFFSET 0
        )`,
  );
  const peopled = new Set(rows.flatMap(({ kind, id }) => (id ? `${kind} ${id}` : [])));
  const empty = [];
  for (const target of targets) {
    const own = [idOf(target)];
    const reach = target.includeDescendants ? await withDescendants(db, tenantId, own) : own;
    if (!reach.some((id) => peopled.has(`${target.kind} ${id}`))) empty.push(target);
  }
  return empty;
}
