import type { AcceptedEvent, ExperimentReference, UnitReference } from '@assay/events';
import type { EntityManager } from 'typeorm';
import type { Dataset } from '../datasets/dataset.entity';
import type { Content, Head } from '../items/item';
import type { OriginView } from '../items/items.dto';

/** Where a captured item came from, and the answer that it came with. */
export interface Origin extends UnitReference {
  tenant_id: string;
  event_id: string;
  answered_at: string;
  experiments: ExperimentReference[];
  answer: string;
}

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
    dataset_key: dataset.key,
    id: item.id,
    tenant_id: dataset.tenantId,
    unit_type: event.unit_type,
    unit_id: event.unit_id,
    event_id: event.event_id,
    answered_at: event.timestamp,
    experiments: event.experiments ?? [],
    answer: item.answer,
    judged: false,
  }));
  await db.query('INSERT INTO origins SELECT * FROM jsonb_populate_recordset(NULL::origins, $1)', [
    JSON.stringify(rows),
  ]);
}

export async function findOrigin(db: EntityManager, item: Head): Promise<OriginView | undefined> {
  const [origin] = await db.query<Origin[]>(
    'SELECT * FROM origins WHERE dataset_key = $1 AND id = $2',
    [item.datasetKey, item.id],
  );
  return (
    origin && {
      eventId: origin.event_id,
      unitType: origin.unit_type,
      unitId: origin.unit_id,
      answeredAt: origin.answered_at,
      experiments: origin.experiments.map(({ experiment_id, variant_id }) => ({
        experimentId: experiment_id,
        variantId: variant_id,
      })),
    }
  );
}

/** Only until its first verdict: what was judged, and may be in a snapshot, stays as it was judged. */
export async function correctQuestions(
  db: EntityManager,
  dataset: Dataset,
  items: Pick<Content, 'id' | 'question' | 'history'>[],
  now: Date,
): Promise<void> {
  await db.query(
    `UPDATE items i SET question = given.question, history = given.history,
            size = octet_length(concat(given.question, given.history, refs, tags, metadata)),
            action = 'captured', updated_by = NULL, updated_at = $3
     FROM jsonb_to_recordset($2) AS given (id text, question text, history jsonb), origins o
     WHERE i.dataset_key = $1 AND i.id = given.id AND o.dataset_key = $1 AND o.id = given.id
       AND NOT o.judged AND i.status IN ('draft', 'skipped')
       AND (i.question, i.history) <> (given.question, given.history)`,
    [dataset.key, JSON.stringify(items), now],
  );
}

/** Gives the origin to the first caller only. */
export async function markJudged(db: EntityManager, item: Head): Promise<Origin | undefined> {
  const [[origin]] = await db.query<[Origin[]]>(
    'UPDATE origins SET judged = true WHERE dataset_key = $1 AND id = $2 AND NOT judged RETURNING *',
    [item.datasetKey, item.id],
  );
  return origin;
}

/** Deletes the unit's items with their revisions, and takes them out of snapshots, which keep count. */
export async function eraseCaptured(
  db: EntityManager,
  tenantId: string,
  unit: UnitReference,
): Promise<void> {
  const ofUnit = 'FROM origins WHERE tenant_id = $1 AND unit_type = $2 AND unit_id = $3';
  const values = [tenantId, unit.unit_type, unit.unit_id];
  // Waits for a snapshot that is being made, whose copy the next statement would not see.
  await db.query(
    `SELECT FROM datasets WHERE key IN (SELECT dataset_key ${ofUnit}) ORDER BY key FOR NO KEY UPDATE`,
    values,
  );
  await db.query(
    `WITH erased AS (
       DELETE FROM items WHERE (dataset_key, id) IN (SELECT dataset_key, id ${ofUnit}) RETURNING dataset_key, seq
     ), copies AS (
       DELETE FROM snapshot_items USING erased JOIN snapshots USING (dataset_key)
       WHERE snapshot_key = snapshots.key AND snapshot_items.seq = erased.seq RETURNING snapshot_key
     )
     UPDATE snapshots SET erased_count = erased_count + lost.count
     FROM (SELECT snapshot_key, count(*) FROM copies GROUP BY 1) AS lost WHERE key = lost.snapshot_key`,
    values,
  );
}
