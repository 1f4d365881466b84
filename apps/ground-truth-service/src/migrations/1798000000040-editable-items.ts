import type { MigrationInterface, QueryRunner } from 'typeorm';

const CONTENT = 'bucket question accepted_answers candidate history refs tags metadata'.split(' ');
const contentOf = (row: string) => CONTENT.map((column) => `${row}.${column}`).join(', ');

/** No column here has a default that would rewrite its table. */
export class EditableItems1798000000040 implements MigrationInterface {
  async up(db: QueryRunner): Promise<void> {
    await db.query(`
      CREATE TABLE imports (
        id uuid PRIMARY KEY,
        key bigint GENERATED ALWAYS AS IDENTITY,
        dataset_key integer NOT NULL REFERENCES datasets ON DELETE CASCADE,
        imported integer NOT NULL,
        updated integer NOT NULL,
        removed integer NOT NULL DEFAULT 0,
        created_by text NOT NULL,
        created_at timestamptz NOT NULL
      );
      CREATE INDEX imports_in_order ON imports (dataset_key, key);

      -- No index and no foreign key on import_id: each imported row would pay for the rare undo.
      ALTER TABLE items
        ADD accepted_answers jsonb NOT NULL DEFAULT '[]',
        ADD candidate text,
        ADD is_rewritten boolean NOT NULL DEFAULT false,
        ADD import_id uuid;

      -- Null until the item's content changes, so that a claim or a snapshot copies none of it.
      ALTER TABLE revisions ADD content jsonb;
      ALTER TABLE snapshot_items ADD content jsonb;

      CREATE FUNCTION keep_content() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
      DECLARE
        replaced jsonb := jsonb_build_object('bucket', OLD.bucket, 'question', OLD.question,
          'acceptedAnswers', OLD.accepted_answers, 'candidate', OLD.candidate, 'history', OLD.history,
          'refs', OLD.refs, 'tags', OLD.tags, 'metadata', OLD.metadata);
      BEGIN
        UPDATE revisions SET content = replaced
        WHERE dataset_key = OLD.dataset_key AND id = OLD.id AND version = OLD.version;
        UPDATE snapshot_items SET content = replaced
        WHERE snapshot_key = ANY(ARRAY(SELECT key FROM snapshots WHERE dataset_key = OLD.dataset_key))
          AND seq = OLD.seq AND content IS NULL;
        RETURN NULL;
      END $$;
      CREATE TRIGGER keep_content AFTER UPDATE OF ${CONTENT.join(', ')} ON items FOR EACH ROW
        WHEN ((${contentOf('OLD')}) IS DISTINCT FROM (${contentOf('NEW')}))
        EXECUTE FUNCTION keep_content();
    `);
  }

  async down(db: QueryRunner): Promise<void> {
    await db.query(`
      DROP FUNCTION keep_content CASCADE;
      ALTER TABLE snapshot_items DROP content;
      ALTER TABLE revisions DROP content;
      ALTER TABLE items DROP accepted_answers, DROP candidate, DROP is_rewritten, DROP import_id;
      DROP TABLE imports;
    `);
  }
}
