import { createIndexConcurrently } from '@assay/platform';
import type { MigrationInterface, QueryRunner } from 'typeorm';

export class ReviewQueues1798000000052 implements MigrationInterface {
  readonly transaction = false;

  async up(db: QueryRunner): Promise<void> {
    // Version 1 still claims through items_pool. This says assigned_at where that says assigned_to,
    // which means the same, so that the planner cannot take the one index for the other.
    await createIndexConcurrently(
      db,
      'items_queues',
      `items (dataset_key, reviewed_by, seq)
       WHERE assigned_at IS NULL AND status IN ('draft', 'skipped') AND stage IS DISTINCT FROM 'disputed'`,
    );
    await createIndexConcurrently(
      db,
      'items_disputed',
      `items (dataset_key, seq) WHERE stage = 'disputed' AND status IN ('draft', 'skipped')`,
    );
  }

  async down(db: QueryRunner): Promise<void> {
    await db.query('DROP INDEX items_queues, items_disputed');
  }
}
