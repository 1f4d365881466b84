// Reads for the records whose ids their tenant chooses.
import { anyText, etagOf, type Page, type PageQuery, readCursor, toPage } from '@assay/platform';
import { notFound } from '@assay/problem-details';
import type { Type } from '@nestjs/common';
import {
  type EntityManager,
  type FindOptionsOrder,
  type FindOptionsWhere,
  MoreThan,
} from 'typeorm';

interface Owned {
  tenantId: string;
  id: string;
}

const withoutTenant = <T extends Owned>({ tenantId, ...rest }: T): Omit<T, 'tenantId'> => rest;

/** For a record all of which can be edited. */
export const withEtag = <T extends object>(record: T): T & { etag: string } => ({
  ...record,
  etag: etagOf(record),
});

export async function findById<T extends Owned>(
  db: EntityManager,
  entity: Type<T>,
  { tenantId, id }: Owned,
): Promise<Omit<T, 'tenantId'> | undefined> {
  const found = await db.findOneBy(entity, { tenantId, id } as FindOptionsWhere<T>);
  return found ? withoutTenant(found) : undefined;
}

export async function getById<T extends Owned>(
  db: EntityManager,
  entity: Type<T>,
  { tenantId, id }: Owned,
  noun: string,
): Promise<Omit<T, 'tenantId'>> {
  const found = await findById(db, entity, { tenantId, id });
  if (!found) throw notFound(`There is no ${noun} "${id}"`);
  return found;
}

export async function pageById<T extends Owned, View>(
  db: EntityManager,
  entity: Type<T>,
  tenantId: string,
  query: PageQuery,
  viewOf: (record: Omit<T, 'tenantId'>) => View,
): Promise<Page<View>> {
  const [after = ''] = readCursor(query, anyText) ?? [];
  const rows = await db.find(entity, {
    where: { tenantId, id: MoreThan(after) } as FindOptionsWhere<T>,
    order: { id: 'ASC' } as FindOptionsOrder<T>,
    take: query.limit + 1,
  });
  return toPage(
    rows,
    query,
    ({ id }) => [id],
    (row) => viewOf(withoutTenant(row)),
  );
}
