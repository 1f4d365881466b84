import type { MigrationInterface, QueryRunner } from 'typeorm';

export class Judge1798000000070 implements MigrationInterface {
  async up(db: QueryRunner): Promise<void> {
    await db.query(`
      ALTER TABLE datasets ADD judge jsonb;

      -- "id" is that of the answer's item. Most answers have no item, so there is no foreign key.
      CREATE TABLE judged_answers (
        dataset_key integer NOT NULL REFERENCES datasets ON DELETE CASCADE,
        id text COLLATE "C" NOT NULL,
        unit uuid NOT NULL,
        source jsonb NOT NULL,
        digest uuid NOT NULL,
        state text NOT NULL,
        material jsonb,
        due_at timestamptz,
        attempts integer NOT NULL DEFAULT 0,
        claim uuid,
        counted_on text,
        setup uuid,
        scores jsonb,
        published_as uuid,
        published jsonb,
        expires_at timestamptz,
        PRIMARY KEY (dataset_key, id)
      );
      CREATE INDEX judged_answers_waiting ON judged_answers (dataset_key, due_at) WHERE state = 'waiting';
      CREATE INDEX judged_answers_of_unit ON judged_answers (unit);
      CREATE INDEX judged_answers_published ON judged_answers (published_as) WHERE published_as IS NOT NULL;
      CREATE INDEX judged_answers_expiring ON judged_answers (expires_at) WHERE expires_at IS NOT NULL;

      -- A row for each tally, so that capture and the judge never wait for each other's.
      CREATE TABLE judge_days (
        dataset_key integer NOT NULL REFERENCES datasets ON DELETE CASCADE,
        day text COLLATE "C" NOT NULL,
        tally text NOT NULL,
        answers integer NOT NULL,
        PRIMARY KEY (dataset_key, day, tally)
      );

      CREATE TABLE judge_calls (
        dataset_key integer NOT NULL REFERENCES datasets ON DELETE CASCADE,
        setup uuid NOT NULL,
        outcome text NOT NULL,
        calls float8 NOT NULL,
        given_up float8 NOT NULL,
        input_tokens float8 NOT NULL,
        output_tokens float8 NOT NULL,
        first_at timestamptz NOT NULL,
        last_at timestamptz NOT NULL,
        last_detail text,
        PRIMARY KEY (dataset_key, setup, outcome)
      );
    `);
  }

  async down(db: QueryRunner): Promise<void> {
    await db.query(`
      DROP TABLE judge_calls, judge_days, judged_answers;
      ALTER TABLE datasets DROP judge;
    `);
  }
}
