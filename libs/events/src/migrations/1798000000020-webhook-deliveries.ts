import type { MigrationInterface, QueryRunner } from 'typeorm';

export class WebhookDeliveries1798000000020 implements MigrationInterface {
  async up(db: QueryRunner): Promise<void> {
    await db.query(`
      -- An event that a receiver has yet to accept. "receiver" is a hash, since a URL can be a secret.
      CREATE TABLE webhook_deliveries (
        position bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
        created_at timestamptz NOT NULL,
        due_at timestamptz NOT NULL,
        attempts integer NOT NULL DEFAULT 0,
        receiver text NOT NULL,
        tenant_id text NOT NULL,
        topic text NOT NULL,
        event_id text NOT NULL,
        type text NOT NULL,
        time text NOT NULL,
        data text NOT NULL,
        last_failure text
      );
      CREATE INDEX webhook_deliveries_due ON webhook_deliveries (receiver, due_at, position);
    `);
  }

  async down(db: QueryRunner): Promise<void> {
    await db.query('DROP TABLE webhook_deliveries');
  }
}
