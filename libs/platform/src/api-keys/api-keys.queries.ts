import type { EntityManager } from 'typeorm';
import { queryRows, sql } from '../database/sql';

const idsOf = (rows: { id: string }[]) => new Set(rows.map(({ id }) => id));

/** Asks what still holds rather than what has changed, so that no clock and no restore can mislead. */
export async function findUnrevoked(db: EntityManager, ids: string[]): Promise<Set<string>> {
  return idsOf(
    await queryRows(
      db,
      sql`SELECT id FROM api_keys WHERE id = ANY (${ids}) AND revoked_at IS NULL`,
    ),
  );
}

/** Gives the ids that it passed over because their rows were locked, as by another replica. */
export async function recordUses(
  db: EntityManager,
  uses: { id: string; at: Date }[],
): Promise<Set<string>> {
  return idsOf(
    await queryRows(
      db,
      sql`WITH used AS (
        SELECT * FROM jsonb_to_recordset(${JSON.stringify(uses)}) AS used (id uuid, at timestamptz)
      ), free AS (
        SELECT id, at FROM api_keys JOIN used USING (id) FOR UPDATE OF api_keys SKIP LOCKED
      ), recorded AS (
        UPDATE api_keys SET last_used_at = greatest(last_used_at, at) FROM free WHERE api_keys.id = free.id
      )
      SELECT id FROM api_keys JOIN used USING (id) EXCEPT SELECT id FROM free`,
    ),
  );
}
