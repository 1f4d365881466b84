import { type DataSource, MigrationExecutor } from 'typeorm';

/** Applies the pending migrations in one transaction, and returns their names. */
export function migrate(dataSource: DataSource, schema: string): Promise<string[]> {
  return dataSource.transaction(async (manager) => {
    // Replicas that start together queue here, and all but the first find nothing left to do.
    await manager.query('SELECT pg_advisory_xact_lock(hashtext($1))', [`migrate ${schema}`]);
    // `IF NOT EXISTS` would need the right to create schemas even when this one was made for us.
    const existing = await manager.query<unknown[]>('SELECT FROM pg_namespace WHERE nspname = $1', [
      schema,
    ]);
    if (existing.length === 0) await manager.query(`CREATE SCHEMA ${schema}`);
    const applied = await new MigrationExecutor(
      dataSource,
      manager.queryRunner,
    ).executePendingMigrations();
    return applied.map(({ name }) => name);
  });
}

/** Whether every migration of this build has run. Later ones may have too, during a rollout. */
export async function isMigrated(dataSource: DataSource): Promise<boolean> {
  const [table] = await dataSource.query<{ name: string | null }[]>(
    "SELECT to_regclass('migrations') AS name",
  );
  if (!table?.name) return false;
  const applied = await dataSource.query<{ name: string }[]>('SELECT name FROM migrations');
  return dataSource.migrations.every((migration) =>
    applied.some(({ name }) => name === migration.constructor.name),
  );
}
