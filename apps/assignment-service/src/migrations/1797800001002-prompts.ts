import type { MigrationInterface, QueryRunner } from 'typeorm';

export class Prompts1797800001002 implements MigrationInterface {
  async up(db: QueryRunner): Promise<void> {
    await db.query(`
      -- A new version takes its number from this row. Unlike a sequence, the row rolls back with a
      -- write that fails, so the numbers have no gaps.
      CREATE TABLE prompts (
        tenant_id text NOT NULL,
        name text COLLATE "C" NOT NULL,
        latest_version integer NOT NULL,
        created_at timestamptz NOT NULL,
        updated_at timestamptz NOT NULL,
        PRIMARY KEY (tenant_id, name)
      );

      -- Callers may choose a version's id, so it is unique in its tenant only.
      CREATE TABLE prompt_versions (
        tenant_id text NOT NULL,
        id uuid NOT NULL,
        name text COLLATE "C" NOT NULL,
        version integer NOT NULL,
        template text,
        messages jsonb,
        bytes integer NOT NULL,
        note text,
        created_at timestamptz NOT NULL,
        created_by text NOT NULL,
        CONSTRAINT prompt_versions_id PRIMARY KEY (tenant_id, id),
        CONSTRAINT prompt_versions_number UNIQUE (tenant_id, name, version),
        FOREIGN KEY (tenant_id, name) REFERENCES prompts,
        CHECK (num_nonnulls(template, messages) = 1)
      );
    `);
  }

  async down(db: QueryRunner): Promise<void> {
    await db.query('DROP TABLE prompt_versions, prompts');
  }
}
