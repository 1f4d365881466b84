import { queryRows, sql, type Write } from '@assay/platform';
import { type EntityManager, Raw } from 'typeorm';
import { OrgLink, OrgUnit } from './directory.entities';

/** The units and all below them, as the tree stood at a moment or stands now. */
export async function withDescendants(
  db: EntityManager,
  tenantId: string,
  roots: string[],
  at?: Date,
): Promise<string[]> {
  if (roots.length === 0) return [];
  const holds = at
    ? sql`link.valid_from <= ${at} AND ${at} < link.valid_until`
    : sql`link.valid_until = 'infinity'`;
  const rows = await queryRows<{ id: string }>(
    db,
    sql`WITH RECURSIVE tree AS (
          SELECT unnest(${roots}::text[]) COLLATE "C" AS id
          UNION
          SELECT link.id FROM tree JOIN org_links link ON link.tenant_id = ${tenantId} AND link.parent_id = tree.id
          WHERE ${holds}
        )
        SELECT id FROM tree`,
  );
  return rows.map(({ id }) => id);
}

export async function saveOrgUnit(
  { db, tenantId, now }: Write,
  unit: Omit<OrgUnit, 'tenantId'>,
): Promise<void> {
  await db.upsert(OrgUnit, { tenantId, ...unit }, ['tenantId', 'id']);
  const { id, parentId } = unit;
  await db.update(
    OrgLink,
    { tenantId, id, validUntil: Raw((until) => `${until} = 'infinity'`) },
    { validUntil: now },
  );
  await db.insert(OrgLink, { tenantId, id, parentId, validFrom: now });
}
