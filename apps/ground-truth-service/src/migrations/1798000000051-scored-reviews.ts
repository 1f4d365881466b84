import type { MigrationInterface, QueryRunner } from 'typeorm';

/** No column here has a default that would rewrite its table, or a check that would read it. */
export class ScoredReviews1798000000051 implements MigrationInterface {
  async up(db: QueryRunner): Promise<void> {
    await db.query(`
      ALTER TABLE datasets ADD overlap jsonb;
      ALTER TABLE items
        ADD scores jsonb NOT NULL DEFAULT '{}',
        ADD comment text,
        ADD stage text,
        ADD reviewed_by text[] NOT NULL DEFAULT '{}';
      ALTER TABLE revisions ADD scores jsonb NOT NULL DEFAULT '{}', ADD comment text;
      ALTER TABLE origins ADD verdict jsonb;

      -- Completes the revision that supersede_item has just written.
      CREATE FUNCTION keep_scores() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
      BEGIN
        UPDATE revisions SET scores = OLD.scores, comment = OLD.comment
        WHERE dataset_key = OLD.dataset_key AND id = OLD.id AND version = OLD.version;
        RETURN NULL;
      END $$;
      CREATE TRIGGER keep_scores AFTER UPDATE ON items FOR EACH ROW
        WHEN (OLD.scores <> '{}' OR OLD.comment IS NOT NULL) EXECUTE FUNCTION keep_scores();

      -- Apart from the items, so that no list, search, revision or export can give one away.
      CREATE TABLE blind_reviews (
        dataset_key integer NOT NULL,
        id text COLLATE "C" NOT NULL,
        reviewer text NOT NULL,
        is_draft boolean NOT NULL,
        status text NOT NULL,
        answer text,
        answer_digest text NOT NULL,
        scores jsonb NOT NULL,
        comment text,
        at timestamptz NOT NULL,
        follows_item boolean NOT NULL DEFAULT false,
        outdated_after integer NOT NULL DEFAULT 0,
        PRIMARY KEY (dataset_key, id, reviewer, is_draft, outdated_after),
        FOREIGN KEY (dataset_key, id) REFERENCES items ON DELETE CASCADE
      );
    `);
  }

  async down(db: QueryRunner): Promise<void> {
    await db.query(`
      DROP TABLE blind_reviews;
      DROP FUNCTION keep_scores CASCADE;
      ALTER TABLE origins DROP verdict;
      ALTER TABLE revisions DROP scores, DROP comment;
      ALTER TABLE items DROP scores, DROP comment, DROP stage, DROP reviewed_by;
      ALTER TABLE datasets DROP overlap;
    `);
  }
}
