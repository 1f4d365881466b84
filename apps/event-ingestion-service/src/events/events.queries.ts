import { MIB } from '@assay/platform';
import type { EntityManager } from 'typeorm';
import type { CheckedEvent } from '../intake/check-event';
import type { EventQuery } from './events.dto';

export type EventRow = Omit<CheckedEvent, 'experiment_ids'> & { position: string };

const MAX_PAGE_BYTES = 8 * MIB;

const CONDITIONS = {
  unit_type: 'unit_type = ?',
  unit_id: 'unit_id = ?',
  event_type: 'event_type = ?',
  experiment_id: 'experiment_ids @> ARRAY[?::uuid]',
  from: 'occurred_at >= ?',
  to: 'occurred_at < ?',
};

interface Slice {
  order: 'ASC' | 'DESC';
  after: string | undefined;
  limit: number;
  /** Holds off an erasure of these events until the transaction ends. */
  lock?: boolean;
}

/** Up to `limit` events in their order of acceptance, or fewer if they are large. */
export async function findEvents(
  manager: EntityManager,
  tenantId: string,
  filter: Partial<EventQuery>,
  slice: Slice,
): Promise<{ rows: EventRow[]; more: boolean }> {
  const tests = [
    ['tenant_id = ?', tenantId],
    [`position ${slice.order === 'ASC' ? '>' : '<'} ?`, slice.after],
    ...Object.entries(CONDITIONS).map(([name, sql]) => [
      sql,
      filter[name as keyof typeof CONDITIONS],
    ]),
  ].filter((test): test is [string, string] => test[1] !== undefined);

  const rows = await manager.query<(Omit<EventRow, 'document'> & { document: string | null })[]>(
    `SELECT tenant_id, id, position, event_type, unit_type, unit_id,
       to_char(occurred_at, 'YYYY-MM-DD"T"HH24:MI:SS.US"Z"') AS occurred_at,
       CASE WHEN sum(size) OVER (ORDER BY position ${slice.order}) <= ${MAX_PAGE_BYTES} THEN document::text END AS document
     FROM (
       SELECT * FROM events WHERE ${tests.map(([sql], index) => sql.replace('?', `$${index + 1}`)).join(' AND ')}
       ORDER BY position ${slice.order} LIMIT ${slice.limit + 1} ${slice.lock ? 'FOR KEY SHARE' : ''}
     ) page ORDER BY position ${slice.order}`,
    tests.map(([, value]) => value),
  );
  const fitting = rows
    .filter((row): row is EventRow => row.document !== null)
    .slice(0, slice.limit);
  return { rows: fitting, more: fitting.length < rows.length };
}

export async function findDocument(
  manager: EntityManager,
  tenantId: string,
  id: string,
): Promise<string | undefined> {
  const rows = await manager.query<{ document: string }[]>(
    'SELECT document::text FROM events WHERE tenant_id = $1 AND id = $2',
    [tenantId, id],
  );
  return rows[0]?.document;
}
