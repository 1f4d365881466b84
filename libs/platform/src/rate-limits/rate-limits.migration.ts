import type { MigrationInterface, QueryRunner } from 'typeorm';

export class RateLimits1766000000001 implements MigrationInterface {
  async up(db: QueryRunner): Promise<void> {
    // Unlogged: a crash may forget a minute's counts, and in return no request waits for the disk.
    await db.query(`
      CREATE UNLOGGED TABLE rate_limits (
        key text PRIMARY KEY,
        count bigint NOT NULL,
        resets_at timestamptz NOT NULL,
        updated_at timestamptz NOT NULL
      )`);
  }

  async down(db: QueryRunner): Promise<void> {
    await db.query('DROP TABLE rate_limits');
  }
}
