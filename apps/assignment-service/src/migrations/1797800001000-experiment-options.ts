import type { MigrationInterface, QueryRunner } from 'typeorm';

export class ExperimentOptions1797800001000 implements MigrationInterface {
  async up(db: QueryRunner): Promise<void> {
    await db.query(`
      -- What is about a variant stands here all the same: version 1 rewrites the variants' rows
      -- with every change, and would drop a column of theirs.
      ALTER TABLE experiments
        ADD winner_id uuid,
        ADD disabled_variant_ids uuid[] NOT NULL DEFAULT '{}',
        ADD analysis_start timestamptz,
        ADD exposure_event_type text,
        ADD segments text[] NOT NULL DEFAULT '{}',
        ADD cuped boolean NOT NULL DEFAULT false;

      ALTER TABLE assignments ADD segments jsonb;
    `);
  }

  async down(db: QueryRunner): Promise<void> {
    await db.query(`
      ALTER TABLE assignments DROP segments;
      ALTER TABLE experiments DROP winner_id, DROP disabled_variant_ids, DROP analysis_start,
        DROP exposure_event_type, DROP segments, DROP cuped;
    `);
  }
}
