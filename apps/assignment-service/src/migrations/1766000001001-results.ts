import type { MigrationInterface, QueryRunner } from 'typeorm';

export class Results1766000001001 implements MigrationInterface {
  async up(db: QueryRunner): Promise<void> {
    await db.query(`
      -- What the events say about each unit of an experiment. "figures" names an event type, or a
      -- type and a numeric field; "counts" and "sums" hold its totals at the same index. Arrays
      -- rather than rows make an event one write, and a results request one scan.
      CREATE TABLE participants (
        experiment_key integer NOT NULL,
        period smallint NOT NULL,
        mixed boolean NOT NULL,
        pinned boolean NOT NULL,
        first_event_at timestamptz NOT NULL,
        variant_id uuid,
        unknown_variant_id uuid,
        unit_id text COLLATE "C" NOT NULL,
        unit_types text[] NOT NULL,
        figures text[] COLLATE "C" NOT NULL,
        counts float8[] NOT NULL,
        sums float8[] NOT NULL,
        PRIMARY KEY (experiment_key, unit_id)
      ) WITH (fillfactor = 80); -- Leaves room to rewrite a row in its page, without touching the index.

      CREATE TABLE guardrail_checks (
        experiment_key integer PRIMARY KEY REFERENCES experiments,
        due_at timestamptz NOT NULL
      );
    `);
  }

  async down(db: QueryRunner): Promise<void> {
    await db.query('DROP TABLE guardrail_checks, participants');
  }
}
