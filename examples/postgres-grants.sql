-- Lets assay_owner migrate, and each service use its own schema and no more. Run it once, as the
-- database's owner, who must be a member of assay_owner. docs/postgresql.md has the steps.

CREATE SCHEMA IF NOT EXISTS assignment AUTHORIZATION assay_owner;
CREATE SCHEMA IF NOT EXISTS ingestion AUTHORIZATION assay_owner;
CREATE SCHEMA IF NOT EXISTS compliance AUTHORIZATION assay_owner;
CREATE SCHEMA IF NOT EXISTS ground_truth AUTHORIZATION assay_owner;
-- The queue that the services share when there is no Kafka.
CREATE SCHEMA IF NOT EXISTS bus AUTHORIZATION assay_owner;

DO $$
DECLARE
  service text;
  schema text;
  -- MAINTAIN lets a service refresh a table's statistics after a large import.
  rights text := 'SELECT, INSERT, UPDATE, DELETE'
    || CASE WHEN current_setting('server_version_num')::integer >= 170000 THEN ', MAINTAIN' ELSE '' END;
BEGIN
  FOREACH service IN ARRAY '{assignment, ingestion, compliance, ground_truth}'::text[] LOOP
    FOREACH schema IN ARRAY ARRAY[service, 'bus'] LOOP
      EXECUTE format(
        'GRANT USAGE ON SCHEMA %1$I TO %2$I;
         GRANT %3$s ON ALL TABLES IN SCHEMA %1$I TO %2$I;
         GRANT USAGE ON ALL SEQUENCES IN SCHEMA %1$I TO %2$I;
         -- For what later migrations create.
         ALTER DEFAULT PRIVILEGES FOR ROLE assay_owner IN SCHEMA %1$I GRANT %3$s ON TABLES TO %2$I;
         ALTER DEFAULT PRIVILEGES FOR ROLE assay_owner IN SCHEMA %1$I GRANT USAGE ON SEQUENCES TO %2$I',
        schema, 'assay_' || service, rights);
    END LOOP;
  END LOOP;
END $$;
