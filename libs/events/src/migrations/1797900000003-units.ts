import type { MigrationInterface, QueryRunner } from 'typeorm';

export class Units1797900000003 implements MigrationInterface {
  async up(db: QueryRunner): Promise<void> {
    await db.query(`
      -- Two ids of one person. Each link has a row from either end.
      CREATE TABLE links (
        since timestamptz NOT NULL,
        tenant_id text COLLATE "C" NOT NULL,
        unit_id text COLLATE "C" NOT NULL,
        unit_type text COLLATE "C" NOT NULL,
        other_id text COLLATE "C" NOT NULL,
        other_type text COLLATE "C" NOT NULL,
        PRIMARY KEY (tenant_id, unit_id, unit_type, other_id, other_type)
      );

      -- A hash of each unit that was erased lately, by which to know a message that was under way.
      CREATE TABLE erased_units (
        digest uuid NOT NULL,
        erased_at timestamptz NOT NULL,
        tenant_id text NOT NULL,
        PRIMARY KEY (digest, tenant_id)
      );
      CREATE INDEX erased_units_by_time ON erased_units (erased_at);
    `);
  }

  async down(db: QueryRunner): Promise<void> {
    await db.query('DROP TABLE erased_units, links');
  }
}
