import type { MigrationInterface, QueryRunner } from 'typeorm';

export class Arrivals1797800002001 implements MigrationInterface {
  async up(db: QueryRunner): Promise<void> {
    await db.query(`
      -- Writers only add rows, so none waits for another. A job merges each type's rows into one.
      CREATE TABLE event_tallies (
        id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
        tenant_id text COLLATE "C" NOT NULL,
        event_type text COLLATE "C" NOT NULL,
        count bigint NOT NULL,
        keys json,
        merged boolean NOT NULL DEFAULT false
      );
      CREATE INDEX event_tallies_by_type ON event_tallies (tenant_id, event_type);
      CREATE INDEX event_tallies_to_merge ON event_tallies (id) WHERE NOT merged;

      -- A trigger also counts what version 1 stores during a rollout. A deletion adds a row that
      -- counts nothing, which has the job check whether the type and its keys are still in use.
      CREATE FUNCTION tally_events() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
      BEGIN
        INSERT INTO event_tallies (tenant_id, event_type, count)
        SELECT tenant_id, event_type, count(*) FILTER (WHERE TG_OP = 'INSERT')
        FROM changed GROUP BY tenant_id, event_type;
        RETURN NULL;
      END $$;
      CREATE TRIGGER tally_stored AFTER INSERT ON events REFERENCING NEW TABLE AS changed
        FOR EACH STATEMENT EXECUTE FUNCTION tally_events();
      CREATE TRIGGER tally_deleted AFTER DELETE ON events REFERENCING OLD TABLE AS changed
        FOR EACH STATEMENT EXECUTE FUNCTION tally_events();

      -- Creating the triggers waited for every writer, and holds off new ones until the commit. So
      -- the backfill gets exactly the events that the triggers do not.
      INSERT INTO backfills (name, position, finished_at)
      SELECT 'event-types',
        json_build_object('last', nextval('event_positions')::text, 'tenantId', '', 'position', '0')::text,
        CASE WHEN NOT EXISTS (SELECT FROM events) THEN now() END;

      -- An empty type or sender is one that is not known, or that there was no room for.
      CREATE TABLE rejections (
        tenant_id text COLLATE "C" NOT NULL,
        hour timestamptz NOT NULL,
        scope text NOT NULL,
        reason text NOT NULL,
        event_type text NOT NULL,
        sender text NOT NULL,
        count bigint NOT NULL,
        last_seen_at timestamptz NOT NULL,
        PRIMARY KEY (tenant_id, hour, scope, reason, event_type, sender)
      );
    `);
  }

  async down(db: QueryRunner): Promise<void> {
    await db.query(`
      DROP FUNCTION tally_events CASCADE;
      DROP TABLE event_tallies, rejections;
      DELETE FROM backfills WHERE name = 'event-types';
    `);
  }
}
