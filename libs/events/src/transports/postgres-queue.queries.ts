import type { DataSource, EntityManager } from 'typeorm';
import type { Message } from './transport';

export async function queueIsReadable(db: DataSource | EntityManager): Promise<boolean> {
  const rows = await db.query<unknown[]>(
    `SELECT FROM pg_namespace WHERE nspname = 'bus' AND has_schema_privilege(oid, 'USAGE')`,
  );
  return rows.length > 0;
}

/**
 * The queue belongs to no one service, and to no installation that has Kafka, so it is made at
 * first use instead of by a service's migrations. A later layout must take a new schema name.
 */
export function createQueue(db: DataSource): Promise<void> {
  return db.transaction(async (manager) => {
    await manager.query(`SELECT pg_advisory_xact_lock(hashtext('migrate bus'))`);
    if (await queueIsReadable(manager)) return;
    await manager.query(`
      CREATE SCHEMA bus;
      CREATE TABLE bus.topics (topic text PRIMARY KEY, head bigint NOT NULL);
      -- "position" counts the topic's messages, up to and including those of the batch.
      CREATE TABLE bus.batches (
        topic text NOT NULL,
        position bigint NOT NULL,
        id uuid NOT NULL DEFAULT gen_random_uuid(),
        created_at timestamptz NOT NULL,
        size integer NOT NULL,
        messages text NOT NULL,
        PRIMARY KEY (topic, position)
      );
      CREATE TABLE bus.cursors (reader text, topic text, position bigint NOT NULL DEFAULT 0, PRIMARY KEY (reader, topic));
    `);
  });
}

/** The topic's row stays locked until the commit, so positions appear in order and a cursor is safe. */
export async function appendBatch(
  db: DataSource,
  topic: string,
  messages: Message[],
  now: Date,
): Promise<void> {
  await db.query(
    `WITH advanced AS (
       INSERT INTO bus.topics AS t VALUES ($1, $2) ON CONFLICT (topic) DO UPDATE SET head = t.head + $2 RETURNING head
     )
     INSERT INTO bus.batches (topic, position, created_at, size, messages) SELECT $1, head, $3, octet_length($4::text), $4 FROM advanced`,
    [topic, messages.length, now, JSON.stringify(messages)],
  );
}

/** How far each topic's newest batch is beyond the reader's cursor. */
export function lagOf(
  db: DataSource,
  reader: string,
  topics: string[],
): Promise<{ topic: string; lag: number }[]> {
  return db.query(
    `SELECT topic, greatest(0, (SELECT max(position) FROM bus.batches WHERE topic = t.topic) - coalesce(c.position, 0))::float8 AS lag
     FROM unnest($2::text[]) t (topic) LEFT JOIN (SELECT * FROM bus.cursors WHERE reader = $1) c USING (topic)`,
    [reader, topics],
  );
}

export interface Batch {
  id: string;
  position: string;
  messages: string;
}

/** Locks the reader's cursor, for which other replicas then wait, and reads what lies beyond it. */
export async function lockNextBatches(
  manager: EntityManager,
  reader: string,
  topic: string,
  maxBytes: number,
): Promise<Batch[]> {
  const [cursor] = await manager.query<{ position: string }[]>(
    `INSERT INTO bus.cursors AS c (reader, topic) VALUES ($1, $2)
     ON CONFLICT (reader, topic) DO UPDATE SET position = c.position RETURNING position`,
    [reader, topic],
  );
  return manager.query(
    `SELECT id, position, messages FROM (
       SELECT *, sum(size) OVER (ORDER BY position) - size AS bytes_before
       FROM (SELECT * FROM bus.batches WHERE topic = $1 AND position > $2 ORDER BY position LIMIT 500) oldest
     ) sized WHERE bytes_before < $3 ORDER BY position`,
    [topic, cursor?.position, maxBytes],
  );
}

export async function moveCursor(
  manager: EntityManager,
  reader: string,
  topic: string,
  position: string,
): Promise<void> {
  await manager.query('UPDATE bus.cursors SET position = $3 WHERE reader = $1 AND topic = $2', [
    reader,
    topic,
    position,
  ]);
}

/** Never what a known reader has yet to read. Says whether there was anything to delete. */
export async function deleteBatchesBefore(db: DataSource, before: Date): Promise<boolean> {
  const [, count] = await db.query<[unknown, number]>(
    `DELETE FROM bus.batches WHERE (topic, position) IN (
       SELECT oldest.topic, oldest.position FROM bus.topics t,
       LATERAL (SELECT * FROM bus.batches WHERE topic = t.topic ORDER BY position LIMIT 1000) oldest
       WHERE oldest.created_at < $1 AND oldest.position <= ALL (SELECT position FROM bus.cursors WHERE topic = t.topic)
     )`,
    [before],
  );
  return count > 0;
}
