// Windows, completions and notifications come by the hundred thousand, so their ULIDs are stored
// in the 16 bytes of a `uuid`, and spelt out with a prefix only on the way out.
import { randomBytes } from 'node:crypto';
import { type Sql, sql } from '@assay/platform';
import { ulidToUUID, uuidToULID } from 'ulid';

type Prefix = 'win' | 'cmp' | 'ntf';

export const publicId = (prefix: Prefix, stored: string): string =>
  `${prefix}_${uuidToULID(stored)}`;

/** `null`, which equals no row's id, for text that is no id of this kind. */
export const storedId = (prefix: Prefix, id: string): string | null =>
  new RegExp(`^${prefix}_[0-7][0-9A-HJKMNP-TV-Z]{25}$`).test(id) ? ulidToUUID(id.slice(4)) : null;

/**
 * An id for each row of a statement. They share their time and their random part, and count up
 * from there, which also keeps an index's inserts on one page.
 */
export function nextIdSql(now: Date): Sql {
  const seed = now.getTime().toString(16).padStart(12, '0') + randomBytes(6).toString('hex');
  return sql`(${seed} || lpad(to_hex(row_number() OVER ()), 8, '0'))::uuid`;
}

/** For the part of a cursor that holds an `integer` key. */
export const isKey = (part: string): boolean => /^\d{1,10}$/.test(part) && +part < 2 ** 31;
