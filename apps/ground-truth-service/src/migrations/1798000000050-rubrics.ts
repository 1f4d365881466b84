import type { MigrationInterface, QueryRunner } from 'typeorm';

export class Rubrics1798000000050 implements MigrationInterface {
  async up(db: QueryRunner): Promise<void> {
    await db.query('ALTER TABLE datasets ADD rubric jsonb');
  }

  async down(db: QueryRunner): Promise<void> {
    await db.query('ALTER TABLE datasets DROP rubric');
  }
}
