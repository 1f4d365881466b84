import type { MigrationInterface, QueryRunner } from 'typeorm';

/** Replacing the function takes no lock on `items`, as a condition on its trigger would. */
const supersedeItem = (firstStatement = '') => `
  CREATE OR REPLACE FUNCTION supersede_item() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
  BEGIN
    ${firstStatement}
    INSERT INTO revisions VALUES (OLD.dataset_key, OLD.id, OLD.version, OLD.action, OLD.status,
      OLD.answer, OLD.assigned_to, OLD.updated_by, OLD.updated_at);
    NEW.version := OLD.version + 1;
    RETURN NEW;
  END $$`;

/** A backfill that changed ETags would give every reviewer with an open claim a 412. */
export class BackfillsAreNotEdits1797800004000 implements MigrationInterface {
  async up(db: QueryRunner): Promise<void> {
    await db.query(
      supersedeItem("IF current_setting('assay.backfill', true) = 'on' THEN RETURN NEW; END IF;"),
    );
  }

  async down(db: QueryRunner): Promise<void> {
    await db.query(supersedeItem());
  }
}
