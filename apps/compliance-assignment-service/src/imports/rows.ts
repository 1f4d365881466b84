import { type Row, type StoredFile, type Table, type TableOptions, withTable } from '@assay/files';
import { queryRows, type Sql } from '@assay/platform';
import { invalid } from '@assay/problem-details';
import type { EntityManager } from 'typeorm';
import { ID, isId } from '../api/fields';
import type { ImportResult } from './imports.dto';
import { MAX_FILE_BYTES } from './upload';

const MAX_ROWS = 500_000;
const MAX_LISTED = 50;

export function idIn<K extends string>(row: Row<K>, key: K): string | undefined {
  const id = row.text(key);
  if (id === undefined) return undefined;
  if (!isId(id)) throw row.error(key, ID.message);
  // Two people could end up as one, and the digits cannot be had back.
  if (/^\d[.,]\d+E\+\d+$/.test(id))
    throw row.error(
      key,
      `"${id}" is a long number that a spreadsheet has cut short: format the column as text`,
    );
  return id;
}

export const requiredIdIn = <K extends string>(row: Row<K>, key: K): string =>
  idIn(row, key) ?? row.requiredText(key);

/** Counts the rows first: reading them is quick, and storing half a million only to refuse is not. */
export async function withCountedTable<K extends string, T>(
  file: StoredFile,
  options: TableOptions<K>,
  use: (table: Table<K>) => Promise<T>,
): Promise<T> {
  const limited = { ...options, maxBytes: MAX_FILE_BYTES };
  await withTable(file, limited, async (table) => {
    let rows = 0;
    for await (const { values, errors } of table.batches(() => null)) {
      rows += values.length + errors.length;
      if (rows > MAX_ROWS) throw invalid(`The file has more than ${MAX_ROWS} rows: split it`);
    }
    if (rows === 0) throw invalid('The file has no rows');
  });
  return withTable(file, limited, use);
}

/** Stores the good rows in batches, and counts the bad. Whether any of it stays is settled later. */
export async function storeRows<K extends string, T>(
  table: Table<K>,
  read: (row: Row<K>) => T,
  store: (values: T[]) => Promise<void>,
): Promise<Pick<ImportResult, 'rows' | 'rejected' | 'errors'>> {
  const result = { rows: 0, rejected: 0, errors: [] as ImportResult['errors'] };
  for await (const { values, errors } of table.batches(read)) {
    result.rows += values.length + errors.length;
    result.rejected += errors.length;
    result.errors.push(...errors.slice(0, MAX_LISTED - result.errors.length));
    await store(values);
  }
  return result;
}

/** A warning that names the first few of `ids`, or none if there are none. */
export const warnOf = (what: string, ids: string[]): string[] =>
  ids.length === 0
    ? []
    : [`${what} (${ids.length}): ${ids.slice(0, 10).join(', ')}${ids.length > 10 ? ', …' : ''}`];

/** How the file was read. Another code page can pass for the Western one, with wrong names. */
export const warnOfReading = (table: Table<string>, named: string | undefined): string[] => [
  ...table.warnings.map(({ message }) => message),
  ...(table.encoding === 'windows-1252' && !named
    ? ['The file is not UTF-8 and was read as Windows-1252. If names look wrong, set encoding.']
    : []),
];

/** The `value` column of a query. */
export async function valuesOf(db: EntityManager, query: Sql): Promise<string[]> {
  const rows = await queryRows<{ value: string }>(db, query);
  return rows.map(({ value }) => value);
}
