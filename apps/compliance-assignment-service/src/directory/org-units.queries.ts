import type { EntityManager } from 'typeorm';
import type { Write } from '../writes/writes';
import { OrgUnit } from './directory.entities';

/** The units and all below them, as the tree stood at a moment or stands now. */
export async function withDescendants(
  db: EntityManager,
  tenantId: string,
  roots: string[],
  at?: Date,
): Promise<string[]> {
  if (roots.length === 0) return [];
  const rows = await db.query<{ id: string }[]>(
    `WITH RECURSIVE tree AS (
       SELECT unnest($2::text[]) COLLATE "C" AS id
       UNION
       SELECT link.id FROM tree JOIN org_links link ON link.tenant_id = $1 AND link.parent_id = tree.id
       WHERE coalesce(link.valid_from <= $3 AND $3 < link.valid_until, link.valid_until = 'infinity')
     )
     SELECT id FROM tree`,
    [tenantId, roots, at],
  );
  return rows.map(({ id }) => id);
}

export async function saveOrgUnit(
  { db, tenantId, now }: Write,
  unit: Omit<OrgUnit, 'tenantId'>,
): Promise<void> {
  await db.upsert(OrgUnit, { tenantId, ...unit }, ['tenantId', 'id']);
  await db.query(
    `WITH ended AS (
       UPDATE org_links SET valid_until = $4 WHERE tenant_id = $1 AND id = $2 AND valid_until = 'infinity'
     )
     INSERT INTO org_links VALUES ($1, $2, $3, $4)`,
    [tenantId, unit.id, unit.parentId, now],
  );
}
