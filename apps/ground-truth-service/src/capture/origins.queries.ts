import type { UnitReference } from '@assay/events';
import { execute, queryRows, sql } from '@assay/platform';
import type { EntityManager } from 'typeorm';
import type { Dataset } from '../datasets/dataset.entity';
import type { Action } from '../items/item';
import type { Item } from '../items/item.entity';
import { DECIDED } from '../items/items.queries';
import type { Source, Transcript } from './transcript';

export type Captured = { id: string } & Transcript & Source & UnitReference;

/** How far people have got with a captured item. */
export type Progress = 'untouched' | 'drafted' | 'settled';

const WORK: Action[] = ['saved', 'edited', 'revised'];
/** Any other is a decision on the item. */
const UNDECIDED: Action[] = ['captured', 'claimed', 'assigned', 'lapsed', 'skipped', ...WORK];

const given = (captured: Captured[]) =>
  sql`jsonb_to_recordset(${JSON.stringify(captured)}) AS given (id text, question text, history jsonb, answer text,
    refs jsonb, unit_type text, unit_id text, "eventId" uuid, "answerId" text, "answeredAt" text, experiments jsonb)`;

export async function insertOrigins(
  db: EntityManager,
  { key, tenantId }: Dataset,
  captured: Captured[],
): Promise<void> {
  await execute(
    db,
    sql`INSERT INTO origins (dataset_key, tenant_id, id, unit_type, unit_id, event_id, answer_id, answered_at, experiments, answer)
        SELECT ${key}, ${tenantId}, id, unit_type, unit_id, "eventId", "answerId", "answeredAt", experiments, answer
        FROM ${given(captured)}`,
  );
}

/** Locks those of the items that exist, so that no review comes between this and a change to them. */
export async function lockCaptured(
  db: EntityManager,
  { key }: Dataset,
  ids: string[],
): Promise<Map<string, Progress>> {
  if (ids.length === 0) return new Map();
  const locked = await queryRows<{ id: string }>(
    db,
    sql`SELECT item.id FROM unnest(${ids.toSorted()}::text[]) AS wanted (id),
          LATERAL (SELECT id FROM items WHERE dataset_key = ${key} AND id = wanted.id FOR UPDATE) item`,
  );
  if (locked.length === 0) return new Map();
  // A statement of its own, to see the revisions of a review for which the lock had to wait.
  const rows = await queryRows<{ id: string; actions: Action[]; isFinal: boolean }>(
    db,
    sql`SELECT id, i.action || ARRAY(SELECT action FROM revisions r WHERE (r.dataset_key, r.id) = (i.dataset_key, i.id)) AS actions,
          i.is_rewritten OR i.status IN ${DECIDED} OR EXISTS (SELECT FROM revisions r
            WHERE (r.dataset_key, r.id) = (i.dataset_key, i.id) AND r.status IN ${DECIDED}) AS "isFinal"
        FROM items i JOIN origins USING (dataset_key, id)
        WHERE dataset_key = ${key} AND id = ANY (${locked.map(({ id }) => id)})`,
  );
  const progressOf = ({ actions, isFinal }: (typeof rows)[number]): Progress => {
    if (isFinal || actions.some((action) => !UNDECIDED.includes(action))) return 'settled';
    return actions.some((action) => WORK.includes(action)) ? 'drafted' : 'untouched';
  };
  return new Map(rows.map((row) => [row.id, progressOf(row)]));
}

/** For locked items. An answer that a reviewer has begun to rewrite stays theirs. */
export async function reviseCaptured(
  db: EntityManager,
  { key }: Dataset,
  captured: Captured[],
  now: Date,
): Promise<void> {
  if (captured.length === 0) return;
  const answer = sql`CASE WHEN i.answer = o.answer THEN given.answer ELSE i.answer END`;
  await execute(
    db,
    sql`WITH given AS (SELECT * FROM ${given(captured)}), revised AS (
          UPDATE items i SET question = given.question, history = given.history, refs = given.refs, answer = ${answer},
            size = octet_length(concat(given.question, given.history, given.refs, candidate, tags, metadata)),
            action = 'captured', updated_by = NULL, updated_at = ${now}
          FROM given, origins o
          WHERE i.dataset_key = ${key} AND i.id = given.id AND o.dataset_key = ${key} AND o.id = given.id
            AND (i.question, i.history, i.refs, o.answer) <> (given.question, given.history, given.refs, given.answer)
        )
        UPDATE origins o SET event_id = "eventId", answer_id = "answerId", answered_at = "answeredAt",
          experiments = given.experiments, answer = given.answer
        FROM given WHERE o.dataset_key = ${key} AND o.id = given.id`,
  );
}

export async function withdrawCaptured(
  db: EntityManager,
  { key }: Dataset,
  ids: string[],
): Promise<void> {
  if (ids.length > 0)
    await execute(db, sql`DELETE FROM items WHERE dataset_key = ${key} AND id = ANY (${ids})`);
}

/** Deletes the unit's items with their revisions, and says which they were. */
export async function eraseCaptured(
  db: EntityManager,
  tenantId: string,
  { unit_type, unit_id }: UnitReference,
): Promise<Pick<Item, 'datasetKey' | 'seq'>[]> {
  const ofUnit = sql`FROM origins WHERE tenant_id = ${tenantId} AND unit_type = ${unit_type} AND unit_id = ${unit_id}`;
  // Waits for a snapshot that is being made, whose copy this transaction could not yet see.
  // The bus defers the tenant's messages meanwhile, and goes on with the other tenants.
  await execute(
    db,
    sql`SELECT FROM datasets WHERE key IN (SELECT dataset_key ${ofUnit}) ORDER BY key FOR NO KEY UPDATE`,
  );
  return queryRows(
    db,
    sql`DELETE FROM items WHERE (dataset_key, id) IN (SELECT dataset_key, id ${ofUnit})
        RETURNING dataset_key AS "datasetKey", seq`,
  );
}
