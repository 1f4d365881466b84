import type { MigrationInterface, QueryRunner } from 'typeorm';

/** The new columns may be null, as they are in the rows that version 1 writes. */
export class WholeAnswers1798000000060 implements MigrationInterface {
  async up(db: QueryRunner): Promise<void> {
    await db.query(`
      ALTER TABLE origins ADD answer_id text;
      ALTER TABLE turns ADD refs jsonb, ADD details jsonb;
    `);
  }

  async down(db: QueryRunner): Promise<void> {
    await db.query(`
      ALTER TABLE turns DROP refs, DROP details;
      ALTER TABLE origins DROP answer_id;
    `);
  }
}
