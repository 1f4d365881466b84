import type { MigrationInterface, QueryRunner } from 'typeorm';

export class AnswerIds1798000000061 implements MigrationInterface {
  async up(db: QueryRunner): Promise<void> {
    await db.query('ALTER TABLE facts ADD answer_id text COLLATE "C", ADD revision float8');
  }

  async down(db: QueryRunner): Promise<void> {
    await db.query('ALTER TABLE facts DROP answer_id, DROP revision');
  }
}
