import { notFound } from '@assay/problem-details';
import type { EntityManager } from 'typeorm';
import { type Action, type Content, type Head, type Item, STATUSES } from './item';
import type { ItemQuery, RevisionView } from './items.dto';

/** The columns of a `Head` and of an `Item`, from items as `i` and datasets as `d`. */
export const HEAD = `d.key AS "datasetKey", d.name AS dataset, i.id, i.bucket, i.seq, i.version, i.status,
  i.assigned_to AS "assignedTo", i.assigned_at AS "assignedAt", i.updated_at AS "updatedAt",
  d.lease_seconds AS "leaseSeconds", d.required_course_id AS "requiredCourseId"`;
export const ITEM = `${HEAD}, i.question, i.answer, i.history, i.refs, i.tags, i.metadata, i.updated_by AS "updatedBy"`;

export interface Address {
  dataset: string;
  bucket?: string;
  id: string;
}

export async function getItem(
  db: EntityManager,
  tenantId: string,
  { dataset, bucket, id }: Address,
): Promise<Item> {
  const [item] = await db.query<Item[]>(
    `SELECT ${ITEM} FROM datasets d JOIN items i ON i.dataset_key = d.key
     WHERE d.tenant_id = $1 AND d.name = $2 AND i.id = $3`,
    [tenantId, dataset, id],
  );
  if (!item) throw notFound(`There is no item "${id}" in the dataset "${dataset}"`);
  if (bucket !== undefined && bucket !== item.bucket)
    throw notFound(`The item "${id}" is in the bucket "${item.bucket}", not "${bucket}"`);
  return item;
}

/** Adds the items whose ids are new to the dataset, in order, and returns those ids. */
export async function insertItems(
  db: EntityManager,
  datasetKey: number,
  items: Content[],
  made: { action: Action; by: string | null; at: Date },
): Promise<Set<string>> {
  // Two writers that met on the same ids in different orders would deadlock.
  await db.query("SELECT pg_advisory_xact_lock('items'::regclass::integer, $1)", [datasetKey]);
  const rows = await db.query<{ id: string }[]>(
    `INSERT INTO items (dataset_key, id, bucket, status, question, answer, history, refs, tags, metadata,
                        size, action, updated_by, updated_at)
     SELECT $1, id, bucket, status, question, answer, history, refs, tags, metadata,
            octet_length(concat(question, history, refs, tags, metadata)), $3, $4, $5
     FROM jsonb_to_recordset($2) AS given (id text, bucket text, status text, question text, answer text,
                                           history jsonb, refs jsonb, tags jsonb, metadata jsonb)
     ON CONFLICT DO NOTHING RETURNING id`,
    [datasetKey, JSON.stringify(items), made.action, made.by, made.at],
  );
  return new Set(rows.map(({ id }) => id));
}

const PAGE_BYTES = 8 * 1024 * 1024;

/**
 * Takes a page from each dataset and status by the index, and keeps the earliest of them all.
 * Of large items it gives those that fit a page, and one more to show that there are more.
 */
export const findItems = (
  db: EntityManager,
  tenantId: string,
  query: ItemQuery,
  afterSeq: string,
): Promise<(Item & { fits: boolean })[]> =>
  db.query(
    `WITH page AS (SELECT ${ITEM}, i.size + coalesce(octet_length(i.answer), 0) AS bytes
     FROM datasets d, unnest($3::text[]) AS wanted, LATERAL (
       SELECT * FROM items
       WHERE status = wanted AND dataset_key = d.key AND seq > $4
         AND ($5::text IS NULL OR tags ? $5)
         AND ($6::text IS NULL OR question ILIKE $6 OR answer ILIKE $6 OR id COLLATE "default" ILIKE $6)
       ORDER BY seq LIMIT $7) i
     WHERE d.tenant_id = $1 AND ($2::text IS NULL OR d.name = $2)
     ORDER BY i.seq LIMIT $7)
     SELECT * FROM (
       SELECT *, sum(bytes) OVER in_order - bytes < ${PAGE_BYTES} AS fits,
              sum(bytes) OVER in_order - bytes - lag(bytes, 1, 0) OVER in_order AS before_previous
       FROM page WINDOW in_order AS (ORDER BY seq)) AS measured
     WHERE before_previous < ${PAGE_BYTES} ORDER BY seq`,
    [
      tenantId,
      query.dataset,
      query.status ? [query.status] : STATUSES,
      afterSeq,
      query.tag,
      query.q ? `%${query.q.replace(/[\\%_]/g, '\\$&')}%` : null,
      query.limit + 1,
    ],
  );

const VERSION =
  'dataset_key, id, version, action, updated_by, updated_at, status, answer, assigned_to';

export const findRevisions = (
  db: EntityManager,
  item: Head,
  beforeVersion: string | undefined,
  limit: number,
): Promise<(Omit<RevisionView, 'at'> & { at: Date })[]> =>
  db.query(
    `SELECT version, action, updated_by AS actor, updated_at AS at, status, answer, assigned_to AS "assignedTo"
     FROM (SELECT ${VERSION} FROM items UNION ALL SELECT ${VERSION} FROM revisions) AS versions
     WHERE dataset_key = $1 AND id = $2 AND ($3::bigint IS NULL OR version < $3)
     ORDER BY version DESC LIMIT $4`,
    [item.datasetKey, item.id, beforeVersion, limit],
  );
