import { andIfGiven, execute, MIB, queryRows, sql } from '@assay/platform';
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

const given = (items: Content[]) =>
  sql`jsonb_to_recordset(${JSON.stringify(items)}) AS given (id text, bucket text, status text, question text,
    answer text, "acceptedAnswers" jsonb, candidate text, history jsonb, refs jsonb, tags jsonb, metadata jsonb)`;

const GIVEN_SIZE = sql`octet_length(concat(given.question, given."acceptedAnswers", given.candidate,
  given.history, given.refs, given.tags, given.metadata))`;

/** How new items came about. */
export interface Arrival {
  action: Action;
  by: string | null;
  at: Date;
  importId?: string;
}

export async function insertItems(
  db: EntityManager,
  datasetKey: number,
  items: Content[],
  { action, by, at, importId }: Arrival,
): Promise<Set<string>> {
  // Two writers that met on the same ids in different orders would deadlock.
  await execute(db, sql`SELECT pg_advisory_xact_lock('items'::regclass::integer, ${datasetKey})`);
  const rows = await queryRows<{ id: string }>(
    db,
    sql`INSERT INTO items (dataset_key, id, bucket, status, question, answer, accepted_answers, candidate,
          history, refs, tags, metadata, size, action, updated_by, updated_at, import_id)
        SELECT ${datasetKey}, id, bucket, status, question, answer, "acceptedAnswers", candidate,
          history, refs, tags, metadata, ${GIVEN_SIZE}, ${action}, ${by}, ${at}, ${importId ?? null}
        FROM ${given(items)}
        ON CONFLICT DO NOTHING RETURNING id`,
  );
  return new Set(rows.map(({ id }) => id));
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
