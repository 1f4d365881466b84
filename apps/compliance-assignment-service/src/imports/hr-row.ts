import type { Column, Row } from '@assay/files';
import {
  EMAIL,
  MAX_ATTRIBUTES_LENGTH,
  MAX_NAME_LENGTH,
  type User,
} from '../directory/directory.dto';
import { idIn, requiredIdIn } from './rows';

export const HR_COLUMNS = {
  id: { required: true, aliases: ['userId', 'employeeId', 'employeeNumber'] },
  name: { aliases: ['fullName', 'displayName'] },
  email: { aliases: ['emailAddress', 'workEmail'] },
  managerId: {},
  orgUnitId: {},
  active: {},
  attributes: {},
} satisfies Record<string, Column>;

export type HrRow = Row<keyof typeof HR_COLUMNS>;

/** What a row says of a person. A column that the file lacks says nothing; a blank cell clears. */
export type HrRecord = Partial<User> & Pick<User, 'id' | 'attributes'>;

function attributesIn(row: HrRow): Record<string, unknown> {
  const nested = row.structured('attributes') ?? {};
  if (typeof nested !== 'object' || Array.isArray(nested))
    throw row.error('attributes', 'must be a JSON object, or the column needs another name');
  const cells = Object.entries({ ...nested, ...row.others() }).map(
    ([header, value]) => [header, typeof value === 'string' ? value.trim() : value] as const,
  );
  if (JSON.stringify(cells).length > MAX_ATTRIBUTES_LENGTH)
    throw row.error('id', `has more than ${MAX_ATTRIBUTES_LENGTH} characters of attributes`);
  return Object.fromEntries(cells);
}

export function readHrRow(row: HrRow): HrRecord {
  const [name, email, active] = [row.text('name'), row.text('email'), row.boolean('active')];
  if (name && name.length > MAX_NAME_LENGTH)
    throw row.error('name', `must have at most ${MAX_NAME_LENGTH} characters`);
  if (email && !EMAIL.pattern.test(email)) throw row.error('email', EMAIL.message);
  return {
    id: requiredIdIn(row, 'id'),
    ...(row.has('name') && { name: name ?? null }),
    ...(row.has('email') && { email: email ?? null }),
    ...(row.has('managerId') && { managerId: idIn(row, 'managerId') ?? null }),
    ...(row.has('orgUnitId') && { orgUnitId: idIn(row, 'orgUnitId') ?? null }),
    ...(active !== undefined && { active }),
    attributes: attributesIn(row),
  };
}
