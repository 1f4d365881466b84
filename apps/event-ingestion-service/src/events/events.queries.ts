import { andIfGiven, execute, MIB, queryRow, queryRows, raw, sql } from '@assay/platform';
import type { EntityManager } from 'typeorm';
import type { StoredEvent } from '../intake/event-store';
import type { EventQuery, TimeSpan } from './events.dto';

export type EventRow = StoredEvent & { position: string };

const MAX_PAGE_BYTES = 8 * MIB;

interface Slice {
  order: 'ASC' | 'DESC';
  after: string | undefined;
  /** The highest position that is wanted. */
  last?: string;
  limit: number;
  /** Holds off an erasure of these events until the transaction ends. */
  lock?: boolean;
}

const andWithin = ({ from, to }: TimeSpan) => sql`
  ${andIfGiven(from, sql`occurred_at >= ${from}`)} ${andIfGiven(to, sql`occurred_at < ${to}`)}`;

/** Up to `limit` events in their order of acceptance, or fewer if they are large. */
export async function findEvents(
  db: EntityManager,
  tenantId: string,
  filter: Partial<EventQuery>,
  slice: Slice,
): Promise<{ rows: EventRow[]; more: boolean }> {
  const { unit_type, unit_id, event_type, experiment_id } = filter;
  const { after, last, limit, lock } = slice;
  const order = raw(`ORDER BY position ${slice.order}`);
  const rows = await queryRows<Omit<EventRow, 'document'> & { document: string | null }>(
    db,
    sql`SELECT tenant_id, id, position, event_type, unit_type, unit_id,
          to_char(occurred_at, 'YYYY-MM-DD"T"HH24:MI:SS.US"Z"') AS occurred_at,
          CASE WHEN sum(size) OVER (${order}) <= ${MAX_PAGE_BYTES} THEN document::text END AS document
        FROM (
          SELECT * FROM events WHERE tenant_id = ${tenantId}
            ${andIfGiven(after, slice.order === 'ASC' ? sql`position > ${after}` : sql`position < ${after}`)}
            ${andIfGiven(last, sql`position <= ${last}`)}
            ${andIfGiven(unit_type, sql`unit_type = ${unit_type}`)}
            ${andIfGiven(unit_id, sql`unit_id = ${unit_id}`)}
            ${andIfGiven(event_type, sql`event_type = ${event_type}`)}
            ${andIfGiven(experiment_id, sql`experiment_ids @> ARRAY[${experiment_id}::uuid]`)}
            ${andWithin(filter)}
          ${order} LIMIT ${limit + 1} ${raw(lock ? 'FOR KEY SHARE' : '')}
        ) page ${order}`,
  );
  const fitting = rows
    .filter((row): row is EventRow => row.document !== null)
    .slice(0, slice.limit);
  return { rows: fitting, more: fitting.length < rows.length };
}

/** How many events a span of time has, and between which positions they lie. */
export interface Extent {
  count: number;
  after: string;
  last: string;
}

export async function findExtent(
  db: EntityManager,
  tenantId: string,
  span: TimeSpan,
): Promise<Extent> {
  return (await queryRow<Extent>(
    db,
    sql`SELECT count(*)::float8, coalesce(min(position) - 1, 0) AS after, coalesce(max(position), 0) AS last
        FROM events WHERE tenant_id = ${tenantId} ${andWithin(span)}`,
  )) as Extent;
}

/** The first page of an extent. Needs a transaction. */
export async function findEventsIn(
  db: EntityManager,
  tenantId: string,
  span: TimeSpan,
  { after, last }: Extent,
) {
  // With stale statistics, as after an import, the planner would sort the whole rest for each page.
  await execute(db, sql`SET LOCAL enable_sort = off`);
  return findEvents(db, tenantId, span, { order: 'ASC', after, last, limit: 1000 });
}

export async function findStoredIds(
  db: EntityManager,
  tenantId: string,
  ids: string[],
): Promise<Set<string>> {
  // One probe of the key for each id. With stale statistics, `= ANY` can read all of a tenant's events.
  const rows = await queryRows<{ id: string }>(
    db,
    sql`SELECT stored.id FROM unnest(${ids}::uuid[]) given (id),
        LATERAL (SELECT id FROM events WHERE tenant_id = ${tenantId} AND id = given.id LIMIT 1) stored`,
  );
  return new Set(rows.map(({ id }) => id));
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
