import type { MigrationInterface, QueryRunner } from 'typeorm';

export class WaitingActivity1766000003002 implements MigrationInterface {
  async up(db: QueryRunner): Promise<void> {
    await db.query(`
      -- Starts and completions that came by event while their tenant's lock was held.
      CREATE TABLE waiting_activity (
        tenant_id text NOT NULL,
        is_completion boolean NOT NULL,
        course_id text NOT NULL,
        user_id text NOT NULL,
        at timestamptz NOT NULL,
        course_version_id text,
        enrollment_id text,
        reported_by text
      );
      CREATE INDEX waiting_activity_by_tenant ON waiting_activity (tenant_id);
    `);
  }

  async down(db: QueryRunner): Promise<void> {
    await db.query('DROP TABLE waiting_activity');
  }
}
