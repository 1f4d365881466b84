import type { MigrationInterface, QueryRunner } from 'typeorm';

export class FactsAndTallies1797800001001 implements MigrationInterface {
  async up(db: QueryRunner): Promise<void> {
    await db.query(`
      -- Version 1 knows nothing of facts: it would store none, and erase none. So it may not handle
      -- events any more. Its consumer takes this error for an outage, and leaves them on the topic.
      CREATE FUNCTION refuse_version_1() RETURNS trigger LANGUAGE plpgsql AS $$
      BEGIN
        IF current_setting('assay.erasing', true) = 'on' THEN RETURN NULL; END IF;
        RAISE insufficient_privilege USING MESSAGE = 'A later release handles events now: see the upgrade notes';
      END $$;
      CREATE TRIGGER frozen BEFORE INSERT OR DELETE ON participants EXECUTE FUNCTION refuse_version_1();

      ALTER TABLE experiments ADD facts_since timestamptz;
      UPDATE experiments SET facts_since = now()
      WHERE (SELECT true FROM participants WHERE experiment_key = key ORDER BY unit_id LIMIT 1);

      CREATE TABLE facts (
        -- The order of arrival, in which old facts are swept.
        id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
        occurred_at timestamptz NOT NULL,
        received_at timestamptz NOT NULL,
        tenant_id text COLLATE "C" NOT NULL,
        unit_id text COLLATE "C" NOT NULL,
        unit_type text NOT NULL,
        event_type text NOT NULL,
        -- The variant ids that the event named, by experiment key.
        named json,
        metrics json,
        context json
      );
      CREATE INDEX facts_by_unit ON facts (unit_id, tenant_id);

      -- One row: the last fact that the sweep has deleted or decided to keep.
      CREATE TABLE fact_sweep (position bigint PRIMARY KEY);
      INSERT INTO fact_sweep VALUES (0);

      CREATE TABLE event_types (tenant_id text, event_type text, PRIMARY KEY (tenant_id, event_type));

      CREATE TABLE tallies (
        experiment_key integer PRIMARY KEY REFERENCES experiments,
        generation integer NOT NULL,
        plan json NOT NULL,
        build_position text COLLATE "C",
        built_units integer NOT NULL,
        previous json,
        changes bigint NOT NULL DEFAULT 0
      ) WITH (fillfactor = 50);

      -- The low fill factors leave room to rewrite a row in its page, without touching the index.
      CREATE TABLE tally_units (
        experiment_key integer NOT NULL,
        generation integer NOT NULL,
        first_seen_at timestamptz,
        unit_id text COLLATE "C" NOT NULL,
        participation json NOT NULL,
        PRIMARY KEY (experiment_key, unit_id)
      ) WITH (fillfactor = 80);

      CREATE TABLE tally_cells (
        experiment_key integer NOT NULL,
        generation integer NOT NULL,
        segment text NOT NULL,
        label text NOT NULL,
        variant_id text NOT NULL,
        period smallint NOT NULL,
        units integer NOT NULL,
        figures json NOT NULL,
        PRIMARY KEY (experiment_key, generation, segment, label, variant_id, period)
      ) WITH (fillfactor = 50, autovacuum_vacuum_scale_factor = 0, autovacuum_vacuum_threshold = 2000);

      CREATE TABLE quantile_values (
        experiment_key integer NOT NULL,
        measure smallint NOT NULL,
        period smallint NOT NULL,
        variant_id uuid NOT NULL,
        unit_id text COLLATE "C" NOT NULL,
        segments jsonb NOT NULL,
        observed float8[] NOT NULL
      );
      CREATE INDEX quantile_values_by_unit ON quantile_values (experiment_key, unit_id);

      CREATE TABLE quantile_snapshots (
        experiment_key integer PRIMARY KEY REFERENCES experiments,
        due_at timestamptz NOT NULL,
        changes bigint NOT NULL,
        snapshot json
      );

      -- Rows live for a fraction of a second, so vacuum by count rather than by share.
      CREATE TABLE tally_queue (
        id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
        experiment_key integer NOT NULL,
        unit_ids text[] NOT NULL DEFAULT '{}',
        assigned integer NOT NULL DEFAULT 0,
        variant_id uuid,
        period smallint,
        day date,
        segments jsonb
      ) WITH (autovacuum_vacuum_scale_factor = 0, autovacuum_vacuum_threshold = 1000, vacuum_truncate = false);

      -- Triggers, so that the tallies also follow what the release before writes during a rollout.
      -- This one adds a row for a whole statement, so a batch of assignments pays for it once.
      CREATE FUNCTION queue_assignments() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
      BEGIN
        INSERT INTO tally_queue (experiment_key, variant_id, period, day, segments, assigned, unit_ids)
        SELECT experiment_key, variant_id, period, (assigned_at AT TIME ZONE 'UTC')::date, segments,
          count(*) * CASE TG_OP WHEN 'INSERT' THEN 1 ELSE -1 END,
          CASE TG_OP WHEN 'INSERT' THEN array_agg(unit_id) ELSE '{}' END
        FROM changed GROUP BY 1, 2, 3, 4, 5;
        RETURN NULL;
      END $$;
      CREATE TRIGGER queue_inserted AFTER INSERT ON assignments REFERENCING NEW TABLE AS changed
        EXECUTE FUNCTION queue_assignments();
      CREATE TRIGGER queue_deleted AFTER DELETE ON assignments REFERENCING OLD TABLE AS changed
        EXECUTE FUNCTION queue_assignments();

      CREATE FUNCTION queue_override() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
      BEGIN
        INSERT INTO tally_queue (experiment_key, unit_ids)
        VALUES (coalesce(NEW.experiment_key, OLD.experiment_key), ARRAY[coalesce(NEW.unit_id, OLD.unit_id)]);
        RETURN NULL;
      END $$;
      CREATE TRIGGER queue AFTER INSERT OR DELETE ON overrides FOR EACH ROW EXECUTE FUNCTION queue_override();

      CREATE FUNCTION queue_experiment() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
      BEGIN
        INSERT INTO tally_queue (experiment_key) VALUES (NEW.key);
        RETURN NULL;
      END $$;
      CREATE TRIGGER queue AFTER INSERT OR UPDATE ON experiments FOR EACH ROW EXECUTE FUNCTION queue_experiment();

      INSERT INTO tally_queue (experiment_key) SELECT key FROM experiments;
    `);
  }

  async down(db: QueryRunner): Promise<void> {
    await db.query(`
      DROP FUNCTION refuse_version_1, queue_assignments, queue_override, queue_experiment CASCADE;
      DROP TABLE tally_queue, quantile_snapshots, quantile_values, tally_cells, tally_units, tallies,
        event_types, fact_sweep, facts;
      ALTER TABLE experiments DROP facts_since;
    `);
  }
}
