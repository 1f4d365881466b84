// Reads for the records whose ids their tenant chooses.
import { anyText, type Page, type PageQuery, readCursor, toPage } from '@assay/platform';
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

export const withoutTenant = <T extends Owned>({ tenantId, ...rest }: T): Omit<T, 'tenantId'> =>
  rest;

export async function getById<T extends Owned>(
  db: EntityManager,
  entity: Type<T>,
  { tenantId, id }: Owned,
  noun: string,
): Promise<T> {
  const found = await db.findOneBy(entity, { tenantId, id } as FindOptionsWhere<T>);
  if (!found) throw notFound(`There is no ${noun} "${id}"`);
  return found;
}

export async function pageById<T extends Owned>(
  db: EntityManager,
  entity: Type<T>,
  tenantId: string,
  query: PageQuery,
): Promise<Page<Omit<T, 'tenantId'>>> {
  const [after = ''] = readCursor(query, anyText) ?? [];
  const rows = await db.find(entity, {
    where: { tenantId, id: MoreThan(after) } as FindOptionsWhere<T>,
    order: { id: 'ASC' } as FindOptionsOrder<T>,
    take: query.limit + 1,
  });
  return toPage(rows, query, ({ id }) => [id], withoutTenant);
}
