import { Database } from '@assay/platform';
import type { TestService } from '../test-service';

/** Only the platform's own SQL touches these, and they hold nothing of a service's domain. */
const WITHOUT_ENTITY = ['migrations', 'outbox', 'handled_messages', 'rate_limits'];

const COLUMNS = `
  SELECT relname AS table, attname AS name, format_type(atttypid, NULL) AS type, NOT attnotnull AS nullable,
    attnum = ANY (key.conkey) AS primary
  FROM pg_class JOIN pg_attribute ON attrelid = pg_class.oid AND attnum > 0 AND NOT attisdropped
  LEFT JOIN pg_constraint key ON key.conrelid = pg_class.oid AND contype = 'p'
  WHERE relnamespace = current_schema()::regnamespace AND relkind IN ('r', 'p') AND NOT relispartition
    AND relname <> ALL ($1)`;

interface Column {
  table: string;
  name: string;
  type: string;
  nullable: boolean;
  /** `null` in a table without a primary key, whose entity must name some columns all the same. */
  primary: boolean | null;
}

export function describeEntities(service: TestService): void {
  it('has an entity for each table, with the columns that the migrations give it', async () => {
    const migrated = (await service.sql(COLUMNS, [WITHOUT_ENTITY])) as unknown as Column[];
    const { entityMetadatas, driver } = await service.app
      .get(Database)
      .run('test', (db) => Promise.resolve(db.dataSource));
    const declared = entityMetadatas.flatMap(({ tableName, columns }) =>
      columns.map((column) => ({
        table: tableName,
        name: column.databaseName,
        type: driver.normalizeType(column) + (column.isArray ? '[]' : ''),
        nullable: column.isNullable,
        primary: column.isPrimary,
      })),
    );
    const keyless = migrated.filter(({ primary }) => primary === null).map(({ table }) => table);
    const spell = ({ table, name, type, nullable, primary }: Column) =>
      `${table}.${name} ${type}${nullable ? '' : ' not null'}${primary && !keyless.includes(table) ? ' primary' : ''}`;
    expect(declared.map(spell).sort()).toEqual(migrated.map(spell).sort());
  });
}
