import type { MigrationInterface, QueryRunner } from 'typeorm';

export class SpanClaims1797800002100 implements MigrationInterface {
  async up(db: QueryRunner): Promise<void> {
    await db.query(`
      -- Which of the nested spans of a model call reports it. A row lives for an hour.
      CREATE TABLE span_claims (
        claimed_at timestamptz NOT NULL,
        reports boolean NOT NULL,
        tenant_id text COLLATE "C" NOT NULL,
        key text COLLATE "C" NOT NULL,
        PRIMARY KEY (tenant_id, key)
      );
      CREATE INDEX span_claims_by_age ON span_claims (claimed_at);
    `);
  }

  async down(db: QueryRunner): Promise<void> {
    await db.query('DROP TABLE span_claims');
  }
}
