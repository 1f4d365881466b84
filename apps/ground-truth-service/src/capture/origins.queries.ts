import { type AcceptedEvent, answerIdIn, timeOf, type UnitReference } from '@assay/events';
import { execute, queryRows, sql } from '@assay/platform';
import type { EntityManager } from 'typeorm';
import type { Dataset } from '../datasets/dataset.entity';
import type { Content } from '../items/item';
import type { Item } from '../items/item.entity';

export interface Captured {
  item: Content;
  event: AcceptedEvent;
}

export async function insertOrigins(
  db: EntityManager,
  dataset: Dataset,
  captured: Captured[],
): Promise<void> {
  const rows = captured.map(({ item, event }) => ({
    id: item.id,
    unit_type: event.unit_type,
    unit_id: event.unit_id,
    event_id: event.event_id,
    answer_id: answerIdIn(event),
    answered_at: timeOf(event),
    experiments: event.experiments ?? [],
    answer: item.answer,
  }));
  const given = sql`id, unit_type, unit_id, event_id, answer_id, answered_at, experiments, answer`;
  await execute(
    db,
    sql`INSERT INTO origins (dataset_key, tenant_id, ${given})
        SELECT ${dataset.key}, ${dataset.tenantId}, ${given}
        FROM jsonb_populate_recordset(NULL::origins, ${JSON.stringify(rows)})`,
  );
}

/** Only until its first verdict: what was judged, and may be in a snapshot, stays as it was judged. */
export async function correctQuestions(
  db: EntityManager,
  { key }: Dataset,
  items: Pick<Content, 'id' | 'question' | 'history'>[],
  now: Date,
): Promise<void> {
  await execute(
    db,
    sql`UPDATE items i SET question = given.question, history = given.history,
          size = octet_length(concat(given.question, given.history, refs, tags, metadata)),
          action = 'captured', updated_by = NULL, updated_at = ${now}
        FROM jsonb_to_recordset(${JSON.stringify(items)}) AS given (id text, question text, history jsonb), origins o
        WHERE i.dataset_key = ${key} AND i.id = given.id AND o.dataset_key = ${key} AND o.id = given.id
          AND NOT o.judged AND i.status IN ('draft', 'skipped')
          AND (i.question, i.history) <> (given.question, given.history)`,
  );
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
