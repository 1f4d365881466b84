import { execute, MIB, queryRow, queryRows, sql } from '@assay/platform';
import { Any, type EntityManager } from 'typeorm';
import { DeadLetterEntity } from '../dead-letters/dead-letter.entity';
import type { DeferredMessage } from './deferred-message.entity';
import { canBeCorrected, isSameContent } from './identity';
import type { Received } from './subscription';

/** Deletes the dead letters that these messages correct, and returns their ids. */
async function takeCorrected(db: EntityManager, repeats: Received[]): Promise<string[]> {
  if (repeats.length === 0) return [];
  const letters = await db.find(DeadLetterEntity, {
    where: { id: Any(repeats.map(({ id }) => id)) },
    // Waits for a replay, so that the dead letter and its correction do not both take effect.
    lock: { mode: 'pessimistic_write' },
  });
  const ids = letters
    .filter((letter) => repeats.some((one) => one.id === letter.id && !isSameContent(one, letter)))
    .map(({ id }) => id);
  if (ids.length > 0) await db.delete(DeadLetterEntity, { id: Any(ids) });
  return ids;
}

/**
 * Records the messages as handled, and returns those that were not already, each once. One that
 * corrects a dead letter counts as new, and takes its place.
 */
export async function claimNew(db: EntityManager, messages: Received[]): Promise<Received[]> {
  const ids = `{${messages.map(({ id }) => id).join()}}`;
  const rows = await queryRows<{ id: string }>(
    db,
    // Sorted, so that two replicas that hold the same batch during a rebalance cannot deadlock.
    sql`INSERT INTO handled_messages SELECT unnest(${ids}::uuid[]) ORDER BY 1 ON CONFLICT DO NOTHING RETURNING id`,
  );
  const fresh = new Set(rows.map(({ id }) => id));
  const repeats = messages.filter((message) => !fresh.has(message.id) && canBeCorrected(message));
  for (const id of await takeCorrected(db, repeats)) fresh.add(id);
  return messages.filter(({ id }) => fresh.delete(id));
}

/** Lets a later message with this id be handled. */
export async function releaseClaim(db: EntityManager, id: string): Promise<void> {
  await execute(db, sql`DELETE FROM handled_messages WHERE id = ${id}`);
}

/** The tenants that have deferred messages. It hops along the index from each to the next. */
export async function deferredTenants(db: EntityManager, consumer: string): Promise<string[]> {
  const first = sql`SELECT min(tenant_id) FROM deferred_messages WHERE consumer = ${consumer}`;
  const rows = await queryRows<{ id: string }>(
    db,
    sql`WITH RECURSIVE tenants (id) AS (
          ${first} UNION ALL SELECT (${first} AND tenant_id > tenants.id) FROM tenants WHERE id IS NOT NULL
        )
        SELECT id FROM tenants WHERE id IS NOT NULL`,
  );
  return rows.map(({ id }) => id);
}

export async function defer(
  db: EntityManager,
  consumer: string,
  messages: Received[],
): Promise<void> {
  const rows = messages.map(({ headers, value, ...message }) => ({
    ...message,
    // As text, because only the `json` type holds a NUL, and only as long as nothing looks inside.
    headers: JSON.stringify(headers),
    value: value.toString('base64'),
  }));
  await execute(
    db,
    sql`INSERT INTO deferred_messages (consumer, tenant_id, id, topic, written_at, headers, value)
        SELECT ${consumer}, "tenantId", id, topic, "writtenAt", headers::json, decode(value, 'base64')
        FROM json_to_recordset(${JSON.stringify(rows)}) AS given ("tenantId" text, id uuid, topic text, "writtenAt" float8, headers text, value text)`,
  );
}

/** Takes a tenant's oldest deferred messages, or none while another replica has some in hand. */
export async function takeDeferred(
  db: EntityManager,
  consumer: string,
  tenantId: string,
): Promise<Received[]> {
  const lock = await queryRow<{ held: boolean }>(
    db,
    sql`SELECT pg_try_advisory_xact_lock('deferred_messages'::regclass::integer, hashtext(${consumer + tenantId})) AS held`,
  );
  if (!lock?.held) return [];
  const own = sql`consumer = ${consumer} AND tenant_id = ${tenantId}`;
  const rows = await queryRows<DeferredMessage>(
    db,
    sql`WITH oldest AS (
          SELECT position, sum(size) OVER (ORDER BY position) - size AS bytes_before
          FROM (SELECT position, octet_length(value) AS size FROM deferred_messages WHERE ${own} ORDER BY position LIMIT 2000) sized
        ), taken AS (
          DELETE FROM deferred_messages
          WHERE ${own} AND position = ANY (ARRAY(SELECT position FROM oldest WHERE bytes_before < ${4 * MIB}))
          RETURNING *
        )
        SELECT id, topic, written_at AS "writtenAt", headers, value FROM taken ORDER BY position`,
  );
  return rows.map((row) => ({ ...row, tenantId }));
}
