import { execute, queryRow, queryRows, sql } from '@assay/platform';
import type { EntityManager } from 'typeorm';
import type { Message } from './transport';

/** `empty` is a schema that an operator has made, with its grants, for the tables to come. */
export type QueueState = 'absent' | 'empty' | 'forbidden' | 'ready';

export async function queueState(db: EntityManager): Promise<QueueState> {
  const row = await queryRow<{ state: QueueState }>(
    db,
    sql`SELECT CASE
          WHEN NOT has_schema_privilege(n.oid, 'USAGE') OR NOT has_table_privilege(c.oid, 'SELECT') THEN 'forbidden'
          WHEN c.oid IS NULL THEN 'empty' ELSE 'ready' END AS state
        FROM pg_namespace n LEFT JOIN pg_class c ON relnamespace = n.oid AND relname = 'batches' WHERE nspname = 'bus'`,
  );
  return row?.state ?? 'absent';
}

/** For the role that migrates, where the services' own roles may create no tables. */
export async function fillEmptyQueue(db: EntityManager): Promise<void> {
  const mayCreate = sql`SELECT FROM pg_namespace WHERE nspname = 'bus' AND has_schema_privilege(oid, 'CREATE')`;
  if ((await queueState(db)) === 'empty' && (await execute(db, mayCreate)) > 0)
    await createQueue(db);
}

/**
 * The queue belongs to no one service, and to no installation that has Kafka, so it is made at
 * first use instead of by a service's migrations. A later layout must take a new schema name.
 */
export async function createQueue(db: EntityManager): Promise<void> {
  await execute(db, sql`SELECT pg_advisory_xact_lock(hashtext('migrate bus'))`);
  const state = await queueState(db);
  if (state === 'absent') await execute(db, sql`CREATE SCHEMA bus`);
  else if (state !== 'empty') return;
  await execute(
    db,
    sql`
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
    `,
  );
}

/** The topic's row stays locked until the commit, so positions appear in order and a cursor is safe. */
export async function appendBatch(
  db: EntityManager,
  topic: string,
  messages: Message[],
  now: Date,
): Promise<void> {
  const text = JSON.stringify(messages);
  await execute(
    db,
    sql`WITH advanced AS (
          INSERT INTO bus.topics AS t VALUES (${topic}, ${messages.length})
          ON CONFLICT (topic) DO UPDATE SET head = t.head + excluded.head RETURNING topic, head
        )
        INSERT INTO bus.batches (topic, position, created_at, size, messages)
        SELECT topic, head, ${now}, ${Buffer.byteLength(text)}, ${text} FROM advanced`,
  );
}

/** How far each topic's newest batch is beyond the reader's cursor. */
export function lagOf(
  db: EntityManager,
  reader: string,
  topics: string[],
): Promise<{ topic: string; lag: number }[]> {
  return queryRows(
    db,
    sql`SELECT topic, greatest(0, (SELECT max(position) FROM bus.batches WHERE topic = t.topic) - coalesce(c.position, 0))::float8 AS lag
        FROM unnest(${topics}::text[]) t (topic) LEFT JOIN (SELECT * FROM bus.cursors WHERE reader = ${reader}) c USING (topic)`,
  );
}

export interface Batch {
  id: string;
  position: string;
  createdAt: Date;
  messages: string;
}

/** Locks the reader's cursor, for which other replicas then wait, and reads what lies beyond it. */
export async function lockNextBatches(
  db: EntityManager,
  reader: string,
  topic: string,
  maxBytes: number,
): Promise<Batch[]> {
  const cursor = await queryRow<{ position: string }>(
    db,
    sql`INSERT INTO bus.cursors AS c (reader, topic) VALUES (${reader}, ${topic})
        ON CONFLICT (reader, topic) DO UPDATE SET position = c.position RETURNING position`,
  );
  return queryRows(
    db,
    sql`SELECT id, position, created_at AS "createdAt", messages FROM (
          SELECT *, sum(size) OVER (ORDER BY position) - size AS bytes_before
          FROM (SELECT * FROM bus.batches WHERE topic = ${topic} AND position > ${cursor?.position} ORDER BY position LIMIT 500) oldest
        ) sized WHERE bytes_before < ${maxBytes} ORDER BY position`,
  );
}

export async function moveCursor(
  db: EntityManager,
  reader: string,
  topic: string,
  position: string,
): Promise<void> {
  await execute(
    db,
    sql`UPDATE bus.cursors SET position = ${position} WHERE reader = ${reader} AND topic = ${topic}`,
  );
}

/** Never what a known reader has yet to read. Gives the number that it has deleted. */
export function deleteBatchesBefore(db: EntityManager, before: Date): Promise<number> {
  return execute(
    db,
    sql`DELETE FROM bus.batches WHERE (topic, position) IN (
          SELECT oldest.topic, oldest.position FROM bus.topics t,
          LATERAL (SELECT * FROM bus.batches WHERE topic = t.topic ORDER BY position LIMIT 1000) oldest
          WHERE oldest.created_at < ${before} AND oldest.position <= ALL (SELECT position FROM bus.cursors WHERE topic = t.topic)
        )`,
  );
}
