import type { MigrationInterface, QueryRunner } from 'typeorm';

export class DeferredWrittenAt1797900000002 implements MigrationInterface {
  async up(db: QueryRunner): Promise<void> {
    // In milliseconds, since a producer can give a record a time that no timestamptz holds.
    await db.query(`
      ALTER TABLE deferred_messages
        ADD written_at double precision NOT NULL DEFAULT floor(extract(epoch FROM now()) * 1000)`);
  }

  async down(db: QueryRunner): Promise<void> {
    await db.query('ALTER TABLE deferred_messages DROP written_at');
  }
}
