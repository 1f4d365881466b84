import type { MigrationInterface, QueryRunner } from 'typeorm';

export class Bus1766000000002 implements MigrationInterface {
  async up(db: QueryRunner): Promise<void> {
    await db.query(`
      -- A row holds the envelopes of one publication. Rows live for milliseconds, so vacuum by
      -- count rather than by share, and spend nothing on compressing them.
      CREATE TABLE outbox (
        id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
        topic text NOT NULL,
        count integer NOT NULL,
        created_at timestamptz NOT NULL,
        packed text NOT NULL
      ) WITH (
        autovacuum_vacuum_scale_factor = 0, autovacuum_vacuum_threshold = 1000, vacuum_truncate = false,
        toast.autovacuum_vacuum_scale_factor = 0, toast.autovacuum_vacuum_threshold = 1000
      );
      ALTER TABLE outbox ALTER packed SET STORAGE EXTERNAL;

      -- A hash of consumer, tenant, source and message id.
      CREATE TABLE handled_messages (id uuid PRIMARY KEY);

      CREATE TABLE dead_letters (
        id uuid PRIMARY KEY,
        position bigint GENERATED ALWAYS AS IDENTITY,
        tenant_id text NOT NULL,
        consumer text NOT NULL,
        topic text NOT NULL,
        -- Where the message names one, so that erasing the unit erases this too.
        unit_key text,
        headers json NOT NULL,
        value bytea NOT NULL,
        reason text NOT NULL,
        created_at timestamptz NOT NULL
      );
      CREATE INDEX dead_letters_by_tenant ON dead_letters (tenant_id, position);
      CREATE INDEX dead_letters_by_unit ON dead_letters (tenant_id, unit_key);
    `);
  }

  async down(db: QueryRunner): Promise<void> {
    await db.query('DROP TABLE dead_letters, handled_messages, outbox');
  }
}
