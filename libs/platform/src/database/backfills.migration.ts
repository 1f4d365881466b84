import type { MigrationInterface, QueryRunner } from 'typeorm';

export class Backfills1797800000001 implements MigrationInterface {
  async up(db: QueryRunner): Promise<void> {
    await db.query(
      'CREATE TABLE backfills (name text PRIMARY KEY, position text, finished_at timestamptz)',
    );
  }

  async down(db: QueryRunner): Promise<void> {
    await db.query('DROP TABLE backfills');
  }
}
