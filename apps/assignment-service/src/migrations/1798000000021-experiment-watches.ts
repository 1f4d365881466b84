import type { MigrationInterface, QueryRunner } from 'typeorm';

export class ExperimentWatches1798000000021 implements MigrationInterface {
  async up(db: QueryRunner): Promise<void> {
    await db.query(`
      CREATE TABLE experiment_watches (
        experiment_key integer PRIMARY KEY REFERENCES experiments,
        due_at timestamptz NOT NULL,
        memory jsonb
      );
      -- What these show at the first look is old news. A null memory has it noted and not announced.
      INSERT INTO experiment_watches SELECT key, updated_at FROM experiments WHERE status IN ('active', 'paused');
    `);
  }

  async down(db: QueryRunner): Promise<void> {
    await db.query('DROP TABLE experiment_watches');
  }
}
