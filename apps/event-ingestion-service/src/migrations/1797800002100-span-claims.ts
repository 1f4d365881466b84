import type { MigrationInterface, QueryRunner } from 'typeorm';

export class SpanClaims1797800002100 implements MigrationInterface {
  async up(db: QueryRunner): Promise<void> {
    await db.query(`
      -- Which of the nested spans of a model call reports it. A row lives for an hour. Unlogged,
      -- which spares each request a second wait for the disk: losing the rows in a crash matters only
      -- to a call whose two spans arrive on either side of it.
      CREATE UNLOGGED TABLE span_claims (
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
