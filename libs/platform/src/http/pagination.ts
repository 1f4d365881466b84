import { isStorableText } from '@assay/config-validation';
import { invalid } from '@assay/problem-details';
import type { Type } from '@nestjs/common';
import { NestedField, NumberField, TextField } from '../input/field-kinds';

export class PageQuery {
  @TextField({
    optional: true,
    maxLength: 2000,
    description: 'The `nextCursor` of the page before.',
  })
  cursor?: string;

  @NumberField({ optional: true, integer: true, min: 1, max: 200, description: 'Defaults to 50.' })
  limit = 50;
}

export class Pagination {
  @TextField({ nullable: true, maxLength: 2000 }) nextCursor!: string | null;
  @NumberField({ integer: true }) limit!: number;
}

export interface Page<T> {
  data: T[];
  pagination: Pagination;
}

/** The response class for a page of `item`. Extend it, so that the schema gets a name. */
export function PageOf<T extends object>(item: Type<T>): Type<Page<T>> {
  class ItemPage {
    @NestedField(() => item, { list: {} }) data!: T[];
    @NestedField(() => Pagination) pagination!: Pagination;
  }
  return ItemPage;
}

type KeyCheck = (part: string) => boolean;

export const anyText: KeyCheck = () => true;
export const isSerial: KeyCheck = (part) => /^\d{1,18}$/.test(part);

export const cursorAt = (key: string[]): string =>
  Buffer.from(JSON.stringify(key)).toString('base64url');

/** The sort key of the last row already seen. Each part is checked, since a client can alter it. */
export function readCursor<Checks extends KeyCheck[]>(
  { cursor }: { cursor?: string },
  ...checks: Checks
): { [Part in keyof Checks]: string } | undefined {
  if (cursor === undefined) return undefined;
  let key: unknown;
  try {
    key = JSON.parse(Buffer.from(cursor, 'base64url').toString());
  } catch {
    key = undefined;
  }
  const fits = (part: unknown, index: number) =>
    typeof part === 'string' && isStorableText(part) && checks[index]?.(part);
  if (Array.isArray(key) && key.length === checks.length && key.every(fits))
    return key as { [Part in keyof Checks]: string };
  throw invalid('Invalid request parameters', [
    { field: 'cursor', error: 'is not a cursor of this list' },
  ]);
}

/** Makes a page from up to `limit + 1` rows: the one beyond the limit shows that there are more. */
export function toPage<Row, Item>(
  rows: Row[],
  { limit }: PageQuery,
  keyOf: (row: Row) => string[],
  present: (row: Row) => Item,
): Page<Item> {
  const last = rows.length > limit ? rows[limit - 1] : undefined;
  const nextCursor = last ? cursorAt(keyOf(last)) : null;
  return { data: rows.slice(0, limit).map(present), pagination: { nextCursor, limit } };
}
