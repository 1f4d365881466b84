import type { StoredFile, Table } from '@assay/files';
import { hash } from 'node:crypto';
import { sql, type Sql, type Write } from '@assay/platform';
import { blankUser, usersById } from '../directory/people.queries';
import type { UsersService } from '../directory/users.service';
import { HR_COLUMNS, type HrRecord, type HrRow, readHrRow } from './hr-row';
import type { DirectoryImportQuery, DirectoryImportResult } from './imports.dto';
import { storeRows, valuesOf, warnOf, warnOfReading, withCountedTable } from './rows';

const BATCH = 1000;

/** If next month's export says `Job Title` for `job_title`, nobody must fall out of their groups. */
async function attributeNames(
  { db, tenantId }: Write,
  headers: string[],
): Promise<Map<string, string>> {
  const simple = (name: string) => name.toLowerCase().replace(/[\s_-]/g, '');
  const known = await valuesOf(
    db,
    sql`SELECT DISTINCT jsonb_object_keys(attributes) AS value FROM people WHERE tenant_id = ${tenantId} ORDER BY 1`,
  );
  const nameFor = (header: string) =>
    known.includes(header)
      ? header
      : (known.find((name) => simple(name) === simple(header) && !headers.includes(name)) ??
        header);
  return new Map(headers.map((header) => [header, nameFor(header)]));
}

/** A repeated row is passed over. One that contradicts an earlier row is a fault. */
function readOnce(seen: Map<string, string>, row: HrRow): HrRecord[] {
  const record = readHrRow(row);
  const digest = hash('sha256', JSON.stringify(record), 'base64').slice(0, 12);
  const earlier = seen.get(record.id);
  if (earlier && earlier !== digest)
    throw row.error('id', `"${record.id}" is in an earlier row with other values`);
  seen.set(record.id, digest);
  return earlier ? [] : [record];
}

async function deactivateAllBut(
  directory: UsersService,
  write: Write,
  seen: Map<string, string>,
): Promise<number> {
  const active = await valuesOf(
    write.db,
    sql`SELECT id AS value FROM people WHERE tenant_id = ${write.tenantId} AND active`,
  );
  const leavers = active.filter((id) => !seen.has(id));
  for (let start = 0; start < leavers.length; start += BATCH) {
    const before = await usersById(write.db, write.tenantId, leavers.slice(start, start + BATCH));
    const users = [...before.values()].map((user) => ({ ...user, active: false }));
    await directory.save(write, users, before);
  }
  return leavers.length;
}

/** Most are typing errors, which would keep someone from their training or their manager's sight. */
async function looseEnds({ db, tenantId }: Write): Promise<string[]> {
  const unknown = (column: Sql, table: Sql) =>
    valuesOf(
      db,
      sql`SELECT ${column} AS value FROM people WHERE tenant_id = ${tenantId} AND active AND ${column} IS NOT NULL
          EXCEPT SELECT id FROM ${table} WHERE tenant_id = ${tenantId} ORDER BY 1`,
    );
  return [
    ...warnOf('Managers who are not in the directory', await unknown(sql`manager_id`, sql`people`)),
    ...warnOf('Org units that are not defined', await unknown(sql`org_unit_id`, sql`org_units`)),
  ];
}

async function importTable(
  directory: UsersService,
  write: Write,
  table: Table<keyof typeof HR_COLUMNS>,
  { encoding, deactivateMissing }: DirectoryImportQuery,
): Promise<Omit<DirectoryImportResult, 'dryRun'>> {
  const mapped: string[] = Object.values(table.mapping);
  const names = await attributeNames(
    write,
    table.headers.filter((header) => !mapped.includes(header)),
  );
  const inFile = new Set(names.values());
  const seen = new Map<string, string>();
  const counts = { created: 0, updated: 0 };

  const store = async (rows: HrRecord[][]) => {
    const records = rows.flat();
    const before = await usersById(
      write.db,
      write.tenantId,
      records.map(({ id }) => id),
    );
    const users = records.map((record) => {
      const user = before.get(record.id) ?? blankUser(record.id);
      const attributes = Object.fromEntries([
        ...Object.entries(user.attributes).filter(([name]) => !inFile.has(name)),
        ...Object.entries(record.attributes).map(
          ([name, value]) => [names.get(name) ?? name, value] as const,
        ),
      ]);
      return { ...user, ...record, attributes };
    });
    for (const { id } of await directory.save(write, users, before))
      counts[before.has(id) ? 'updated' : 'created']++;
  };
  const read = await storeRows(table, (row) => readOnce(seen, row), store);

  return {
    ...read,
    ...counts,
    unchanged: read.rows - read.rejected - counts.created - counts.updated,
    deactivated: deactivateMissing ? await deactivateAllBut(directory, write, seen) : 0,
    attributes: [...inFile],
    warnings: [...warnOfReading(table, encoding), ...(await looseEnds(write))],
  };
}

export function importDirectory(
  directory: UsersService,
  write: Write,
  file: StoredFile,
  query: DirectoryImportQuery,
): Promise<Omit<DirectoryImportResult, 'dryRun'>> {
  const { encoding, sheet } = query;
  return withCountedTable(file, { columns: HR_COLUMNS, encoding, sheet }, (table) =>
    importTable(directory, write, table, query),
  );
}
