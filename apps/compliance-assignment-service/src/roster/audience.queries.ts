import type { EntityManager } from 'typeorm';
import { idOf, type Target } from '../assignments/targets';
import { withDescendants } from '../directory/org-units.queries';

interface Targeted {
  tenantId: string;
  targets: Target[];
}

const idsOf = (targets: Target[], kind: Target['kind']) =>
  targets.filter((target) => target.kind === kind).map(idOf);

/** The keys of the active people whom an assignment targets. `audienceParameters` gives $1 to $5. */
export const AUDIENCE = `
  SELECT key FROM people
  WHERE tenant_id = $1 AND active AND ($2::int[] IS NULL OR key = ANY ($2)) AND (
    id = ANY ($3) OR org_unit_id = ANY ($4) OR id IN (
      SELECT user_id FROM group_members WHERE tenant_id = $1 AND group_id = ANY ($5)
        AND ($2::int[] IS NULL OR user_id = ANY (ARRAY(SELECT id FROM people WHERE key = ANY ($2))))
    )
  )`;

/** `among` narrows the audience to some people. */
export async function audienceParameters(
  db: EntityManager,
  { tenantId, targets }: Targeted,
  among: number[] | null,
): Promise<unknown[]> {
  const roots = targets.filter(({ includeDescendants }) => includeDescendants).map(idOf);
  const units = [...idsOf(targets, 'org_unit'), ...(await withDescendants(db, tenantId, roots))];
  return [tenantId, among, idsOf(targets, 'user'), units, idsOf(targets, 'dynamic_group')];
}

export async function isTargeted(
  db: EntityManager,
  assignment: Targeted,
  personKey: number,
): Promise<boolean> {
  const parameters = await audienceParameters(db, assignment, [personKey]);
  return (await db.query<unknown[]>(AUDIENCE, parameters)).length > 0;
}

const WITH_PEOPLE = `
  SELECT 'user' AS kind, id FROM people WHERE tenant_id = $1 AND active AND id = ANY ($2)
  UNION ALL
  SELECT DISTINCT 'org_unit', org_unit_id FROM people WHERE tenant_id = $1 AND active AND $3
  UNION ALL
  SELECT 'dynamic_group', wanted FROM unnest($4::text[]) wanted WHERE EXISTS (
    SELECT FROM group_members m WHERE m.tenant_id = $1 AND m.group_id = wanted
      AND (SELECT active FROM people WHERE tenant_id = $1 AND id = m.user_id)
    OFFSET 0
  )`;

/** The targets that match no active person. */
export async function emptyTargets(
  db: EntityManager,
  { tenantId, targets }: Targeted,
): Promise<Target[]> {
  const rows = await db.query<{ kind: string; id: string | null }[]>(WITH_PEOPLE, [
    tenantId,
    idsOf(targets, 'user'),
    idsOf(targets, 'org_unit').length > 0,
    idsOf(targets, 'dynamic_group'),
  ]);
  const peopled = new Set(rows.flatMap(({ kind, id }) => (id ? `${kind} ${id}` : [])));
  const empty = [];
  for (const target of targets) {
    const own = [idOf(target)];
    const reach = target.includeDescendants ? await withDescendants(db, tenantId, own) : own;
    if (!reach.some((id) => peopled.has(`${target.kind} ${id}`))) empty.push(target);
  }
  return empty;
}
