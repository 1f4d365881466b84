import type { MigrationInterface, QueryRunner } from 'typeorm';

export class DeferredMessages1797800000002 implements MigrationInterface {
  async up(db: QueryRunner): Promise<void> {
    await db.query(`
      -- Messages that came while their tenant held a lock, and those of the tenant that came after.
      CREATE TABLE deferred_messages (
        position bigint GENERATED ALWAYS AS IDENTITY,
        consumer text NOT NULL,
        tenant_id text NOT NULL,
        id uuid NOT NULL,
        topic text NOT NULL,
        headers json NOT NULL,
        value bytea NOT NULL,
        PRIMARY KEY (consumer, tenant_id, position)
      )`);
  }

  async down(db: QueryRunner): Promise<void> {
    await db.query('DROP TABLE deferred_messages');
  }
}
