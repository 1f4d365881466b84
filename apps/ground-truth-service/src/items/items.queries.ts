import { andIfGiven, execute, MIB, queryRows, type Sql, sql, type Write } from '@assay/platform';
import type { EntityManager } from 'typeorm';
import { STATUSES } from '../datasets/statuses';
import type { Action, Content } from './item';
import type { ShownItem } from './item-view';
import type { Item, Revision } from './item.entity';
import type { ItemQuery, RevisionView } from './items.dto';

/** The columns of a `Head`, from items as `i` and datasets as `d`. */
export const HEAD = sql`i.id, i.bucket, i.seq, i.version, i.status,
  i.assigned_to AS "assignedTo", i.assigned_at AS "assignedAt", i.updated_at AS "updatedAt",
  json_build_object('name', d.name, 'leaseSeconds', d.lease_seconds) AS dataset`;

/** Roughly the bytes of an item besides its answer, from its columns under the name `item`. */
const SIZE = sql`octet_length(concat(item.question, item.accepted_answers, item.candidate,
  item.history, item.refs, item.tags, item.metadata))`;

const EDITABLE = sql`bucket, question, answer, accepted_answers, candidate, history, refs, tags, metadata`;

export const DECIDED = sql`('approved', 'deleted')`;

/** How new items came about. */
export interface Arrival {
  action: Action;
  by: string | null;
  at: Date;
  importId?: string;
}

/**
 * Holds off whoever else adds items to the dataset, since two writers that met on the same ids in
 * different orders would deadlock. Take any lock on the dataset's own row first.
 */
export const lockArrivals = (db: EntityManager, datasetKey: number): Promise<number> =>
  execute(db, sql`SELECT pg_advisory_xact_lock('items'::regclass::integer, ${datasetKey})`);

export async function insertItems(
  db: EntityManager,
  datasetKey: number,
  items: Content[],
  { action, by, at, importId }: Arrival,
): Promise<Set<string>> {
  await lockArrivals(db, datasetKey);
  // No foreign key keeps items out of a dataset that was deleted during the wait for that lock.
  const rows = await queryRows<{ id: string }>(
    db,
    sql`INSERT INTO items (dataset_key, id, status, ${EDITABLE}, size, action, updated_by, updated_at, import_id)
        SELECT ${datasetKey}, id, status, ${EDITABLE}, ${SIZE}, ${action}, ${by}, ${at}, ${importId ?? null}
        FROM (SELECT *, "acceptedAnswers" AS accepted_answers
          FROM jsonb_to_recordset(${JSON.stringify(items)}) AS given (id text, bucket text, status text, question text,
            answer text, "acceptedAnswers" jsonb, candidate text, history jsonb, refs jsonb, tags jsonb, metadata jsonb)) item
        WHERE EXISTS (SELECT FROM datasets WHERE key = ${datasetKey})
        ON CONFLICT DO NOTHING RETURNING id`,
  );
  return new Set(rows.map(({ id }) => id));
}

/** The fields to replace in an item. `moreMetadata` is added to what it has. */
export type Patch = Pick<Content, 'id'> & Partial<Content> & { moreMetadata?: Content['metadata'] };

export interface Patched {
  id: string;
  isReopened: boolean;
  /** It was captured, and is now decided with another status or answer than before. */
  needsVerdict: boolean;
}

/**
 * Changes the items that differ from their patches, and says which those were. An approval was of
 * the old words, so a file that changes them, and gives no status, reopens the item. A curator's
 * edit of one item is a judgement of its own, and does not.
 *
 * Whoever decides on new words starts without the scores and blind reviews of the old ones. The
 * scores stay in the revision, and the reviews are kept as outdated.
 *
 * The write must hold the dataset's row: a snapshot that is under way would miss the old content.
 */
export async function patchItems(
  { db, actor, now }: Write,
  datasetKey: number,
  patches: Patch[],
  action: 'edited' | 'revised',
): Promise<Patched[]> {
  const rows = patches.map(({ acceptedAnswers, ...patch }) => ({
    ...patch,
    accepted_answers: acceptedAnswers,
  }));
  const ids = patches.map(({ id }) => id);
  // A statement of its own, so that the next sees a blind review for which the lock had to wait.
  await execute(
    db,
    sql`SELECT FROM unnest(${ids}::text[]) AS wanted (id), LATERAL (
          SELECT FROM items WHERE dataset_key = ${datasetKey} AND id = wanted.id LIMIT 1 FOR NO KEY UPDATE) AS item`,
  );
  const words = (of: Sql) =>
    sql`(${of}.question, ${of}.answer, ${of}.accepted_answers, ${of}.history)`;
  return queryRows(
    db,
    sql`WITH patched AS MATERIALIZED (
          SELECT item.*, ${SIZE} AS new_size, ${words(sql`item`)} IS DISTINCT FROM ${words(sql`(stored)`)} AS is_reworded,
            ${action === 'revised'} AND NOT patch ? 'status' AND item.status = 'approved' AS may_reopen,
            (stored).status IN ${DECIDED} AS was_decided, item.refs <> (stored).refs AS has_new_refs,
            (item.status, item.answer) IS DISTINCT FROM ((stored).status, (stored).answer) AS has_new_outcome
          FROM jsonb_array_elements(${JSON.stringify(rows)}::jsonb) AS patch,
            LATERAL (SELECT stored FROM items stored WHERE dataset_key = ${datasetKey} AND id = patch ->> 'id' LIMIT 1) AS found,
            jsonb_populate_record(stored, jsonb_build_object('metadata',
              (stored).metadata || coalesce(patch -> 'moreMetadata', '{}')) || patch) AS item
          WHERE item IS DISTINCT FROM stored),
        merged AS (
          SELECT * FROM patched,
            LATERAL (SELECT is_reworded AND may_reopen AS is_reopened,
              is_reworded AND (may_reopen OR status NOT IN ${DECIDED}) AS is_unscored) AS reworded,
            LATERAL (SELECT stage IS NOT NULL AND (is_unscored AND was_decided
              OR is_reworded AND stage IN ('open', 'disputed')) AS is_restarted) AS staged),
        outdated AS (
          UPDATE blind_reviews r SET outdated_after = m.version FROM merged m
          WHERE r.dataset_key = ${datasetKey} AND r.id = ANY(ARRAY(SELECT id FROM merged WHERE is_restarted))
            AND r.id = m.id AND NOT is_draft AND outdated_after = 0)
        UPDATE items i SET (${EDITABLE}) = (SELECT ${EDITABLE} FROM (SELECT m.*) AS own), size = new_size,
          status = CASE WHEN is_reopened THEN 'draft' ELSE m.status END,
          assigned_to = CASE WHEN m.status = 'draft' THEN m.assigned_to END,
          assigned_at = CASE WHEN m.status = 'draft' THEN m.assigned_at END,
          scores = CASE WHEN is_unscored THEN '{}' ELSE m.scores END,
          comment = CASE WHEN NOT is_unscored THEN m.comment END,
          stage = CASE WHEN is_restarted THEN 'open' ELSE m.stage END,
          reviewed_by = CASE WHEN is_restarted THEN '{}' ELSE m.reviewed_by END,
          is_rewritten = m.is_rewritten OR is_reworded OR has_new_refs,
          action = ${action}, updated_by = ${actor}, updated_at = ${now}
        FROM merged m
        WHERE i.dataset_key = ${datasetKey} AND i.id = ANY(${ids}) AND i.id = m.id
        RETURNING i.id, is_reopened AS "isReopened",
          has_new_outcome AND i.status IN ${DECIDED}
            AND (SELECT true FROM origins o WHERE o.dataset_key = ${datasetKey} AND o.id = i.id) IS NOT NULL AS "needsVerdict"`,
  );
}

const PAGE_BYTES = 8 * MIB;

/**
 * Takes a page from each dataset and status by the index, and keeps the earliest of them all.
 * Of large items it gives those that fit a page, and one more to show that there are more.
 */
export function findItems(
  db: EntityManager,
  tenantId: string,
  { dataset, status, tag, q, limit }: ItemQuery,
  afterSeq: string,
): Promise<(ShownItem & { fits: boolean })[]> {
  const pattern = q ? `%${q.replace(/[\\%_]/g, '\\$&')}%` : null;
  return queryRows(
    db,
    sql`WITH page AS (
          SELECT ${HEAD}, i.question, i.answer, i.accepted_answers AS "acceptedAnswers", i.candidate,
            i.history, i.refs, i.tags, i.metadata, i.updated_by AS "updatedBy",
            i.scores, i.comment, i.stage,
            i.size + coalesce(octet_length(i.answer), 0) AS bytes
          FROM datasets d, unnest(${status ? [status] : STATUSES}::text[]) AS wanted, LATERAL (
            SELECT * FROM items
            WHERE status = wanted AND dataset_key = d.key AND seq > ${afterSeq}
              ${andIfGiven(tag, sql`tags ? ${tag}`)}
              ${andIfGiven(pattern, sql`(question ILIKE ${pattern} OR answer ILIKE ${pattern} OR id COLLATE "default" ILIKE ${pattern})`)}
            ORDER BY seq LIMIT ${limit + 1}) i
          WHERE d.tenant_id = ${tenantId} ${andIfGiven(dataset, sql`d.name = ${dataset}`)}
          ORDER BY i.seq LIMIT ${limit + 1})
        SELECT * FROM (
          SELECT *, sum(bytes) OVER in_order - bytes < ${PAGE_BYTES} AS fits,
            sum(bytes) OVER in_order - bytes - lag(bytes, 1, 0) OVER in_order AS before_previous
          FROM page WINDOW in_order AS (ORDER BY seq)) AS measured
        WHERE before_previous < ${PAGE_BYTES} ORDER BY seq`,
  );
}

const VERSION = sql`dataset_key, id, version, action, updated_by, updated_at, status, answer, scores, comment, assigned_to`;

export const findRevisions = (
  db: EntityManager,
  { datasetKey, id }: Item,
  beforeVersion: string | undefined,
  limit: number,
): Promise<(Omit<RevisionView, 'at' | 'content'> & Pick<Revision, 'content'> & { at: Date })[]> =>
  queryRows(
    db,
    sql`SELECT version, action, updated_by AS actor, updated_at AS at, status, answer, scores, comment, assigned_to AS "assignedTo", content
        FROM (SELECT ${VERSION}, NULL AS content FROM items UNION ALL SELECT ${VERSION}, content FROM revisions) AS versions
        WHERE dataset_key = ${datasetKey} AND id = ${id}
          ${andIfGiven(beforeVersion, sql`version < ${beforeVersion}::bigint`)}
        ORDER BY version DESC LIMIT ${limit}`,
  );
