// Hand-written SQL. In the `sql` template a value becomes a parameter, and another template becomes
// part of the statement with its parameters renumbered. A value that stands twice is sent twice.
import sql, { empty, type Sql } from 'sql-template-tag';
import type { EntityManager, QueryResult } from 'typeorm';

export { join, raw, type Sql } from 'sql-template-tag';
export { sql };

/** `AND` and the condition, unless the value that it is about is absent. */
export const andIfGiven = (value: unknown, condition: Sql): Sql =>
  value == null ? empty : sql`AND ${condition}`;

/** TypeORM's plain `query` answers an UPDATE or a DELETE in another shape than the rest. */
function run({ queryRunner }: EntityManager, { text, values }: Sql): Promise<QueryResult> {
  if (!queryRunner) throw new Error('A query needs the connection that `Database` lends');
  return queryRunner.query(text, values, true);
}

export const queryRows = async <Row>(db: EntityManager, statement: Sql): Promise<Row[]> =>
  (await run(db, statement)).records as Row[];

/** The first row, if there is one. */
export const queryRow = async <Row>(db: EntityManager, statement: Sql): Promise<Row | undefined> =>
  (await queryRows<Row>(db, statement))[0];

/** Gives the number of rows that the statement changed or found. */
export const execute = async (db: EntityManager, statement: Sql): Promise<number> =>
  (await run(db, statement)).affected ?? 0;

/** For the rest of the transaction, a longer wait for a lock fails; see `isLockTimeout`. */
export const waitAtMost = (db: EntityManager, ms: number): Promise<unknown> =>
  execute(db, sql`SELECT set_config('lock_timeout', ${`${ms}ms`}, true)`);
