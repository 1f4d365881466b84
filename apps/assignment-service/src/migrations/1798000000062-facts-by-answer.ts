import { createIndexConcurrently } from '@assay/platform';
import type { MigrationInterface, QueryRunner } from 'typeorm';

/** Partial, so that an event without an answer id writes nothing to it. */
export class FactsByAnswer1798000000062 implements MigrationInterface {
  readonly transaction = false;

  async up(db: QueryRunner): Promise<void> {
    await createIndexConcurrently(
      db,
      'facts_by_answer',
      'facts (answer_id, tenant_id, event_type) WHERE answer_id IS NOT NULL',
    );
  }

  async down(db: QueryRunner): Promise<void> {
    await db.query('DROP INDEX facts_by_answer');
  }
}
