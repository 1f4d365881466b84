import { andIfGiven, MIB, queryRow, queryRows, raw, sql } from '@assay/platform';
import type { EntityManager } from 'typeorm';
import type { StoredEvent } from '../intake/event-store';
import type { EventQuery } from './events.dto';

export type EventRow = StoredEvent & { position: string };

const MAX_PAGE_BYTES = 8 * MIB;

interface Slice {
  order: 'ASC' | 'DESC';
  after: string | undefined;
  limit: number;
  /** Holds off an erasure of these events until the transaction ends. */
  lock?: boolean;
}

/** Up to `limit` events in their order of acceptance, or fewer if they are large. */
export async function findEvents(
  db: EntityManager,
  tenantId: string,
  filter: Partial<EventQuery>,
  slice: Slice,
): Promise<{ rows: EventRow[]; more: boolean }> {
  const { unit_type, unit_id, event_type, experiment_id, from, to } = filter;
  const { after, limit, lock } = slice;
  const order = raw(`ORDER BY position ${slice.order}`);
  const rows = await queryRows<Omit<EventRow, 'document'> & { document: string | null }>(
    db,
    sql`SELECT tenant_id, id, position, event_type, unit_type, unit_id,
          to_char(occurred_at, 'YYYY-MM-DD"T"HH24:MI:SS.US"Z"') AS occurred_at,
          CASE WHEN sum(size) OVER (${order}) <= ${MAX_PAGE_BYTES} THEN document::text END AS document
        FROM (
          SELECT * FROM events WHERE tenant_id = ${tenantId}
            ${andIfGiven(after, slice.order === 'ASC' ? sql`position > ${after}` : sql`position < ${after}`)}
            ${andIfGiven(unit_type, sql`unit_type = ${unit_type}`)}
            ${andIfGiven(unit_id, sql`unit_id = ${unit_id}`)}
            ${andIfGiven(event_type, sql`event_type = ${event_type}`)}
            ${andIfGiven(experiment_id, sql`experiment_ids @> ARRAY[${experiment_id}::uuid]`)}
            ${andIfGiven(from, sql`occurred_at >= ${from}`)}
            ${andIfGiven(to, sql`occurred_at < ${to}`)}
          ${order} LIMIT ${limit + 1} ${raw(lock ? 'FOR KEY SHARE' : '')}
        ) page ${order}`,
  );
  const fitting = rows
    .filter((row): row is EventRow => row.document !== null)
    .slice(0, slice.limit);
  return { rows: fitting, more: fitting.length < rows.length };
}

export async function findDocument(
  db: EntityManager,
  tenantId: string,
  id: string,
): Promise<string | undefined> {
  const row = await queryRow<{ document: string }>(
    db,
    sql`SELECT document::text FROM events WHERE tenant_id = ${tenantId} AND id = ${id}`,
  );
  return row?.document;
}
