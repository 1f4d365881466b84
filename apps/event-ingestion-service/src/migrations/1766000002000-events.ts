import type { MigrationInterface, QueryRunner } from 'typeorm';

export class Events1766000002000 implements MigrationInterface {
  async up(db: QueryRunner): Promise<void> {
    await db.query(`
      CREATE SEQUENCE event_positions;

      CREATE TABLE events (
        id uuid NOT NULL,
        -- The order of acceptance.
        position bigint NOT NULL,
        occurred_at timestamptz NOT NULL,
        size integer NOT NULL,
        tenant_id text COLLATE "C" NOT NULL,
        event_type text COLLATE "C" NOT NULL,
        unit_type text COLLATE "C" NOT NULL,
        unit_id text COLLATE "C" NOT NULL,
        experiment_ids uuid[],
        -- The event as it is published. Unlike jsonb, json keeps the very text.
        document json NOT NULL,
        PRIMARY KEY (tenant_id, id)
      );
      CREATE INDEX events_in_order ON events (tenant_id, position);
      CREATE INDEX events_by_unit ON events (tenant_id, unit_id, position);
      CREATE INDEX events_by_type ON events (tenant_id, event_type, position);
      CREATE INDEX events_by_time ON events (tenant_id, occurred_at);
      CREATE INDEX events_by_experiment ON events USING gin (experiment_ids) WHERE experiment_ids IS NOT NULL;

      -- That an erasure took place, without the id that it was about.
      CREATE TABLE erasures (
        id uuid PRIMARY KEY,
        tenant_id text NOT NULL,
        actor text NOT NULL,
        request_id text NOT NULL,
        events integer NOT NULL,
        erased_at timestamptz NOT NULL
      );
    `);
  }

  async down(db: QueryRunner): Promise<void> {
    await db.query('DROP TABLE erasures, events; DROP SEQUENCE event_positions');
  }
}
