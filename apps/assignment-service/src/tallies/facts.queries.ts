import { execute, queryRow, queryRows, raw, sql, type Sql } from '@assay/platform';
import type { EntityManager } from 'typeorm';
import type { Fact } from './measuring';
import { LOOK_BACK_MS, MAX_FACTS_PER_UNIT } from './participation';

export interface UnitFact extends Fact {
  unitId: string;
}

const FACTS_PER_READ = 10_000;
const SWEPT_AT_ONCE = 5000;

export const epochMs = (column: string): Sql =>
  raw(`(extract(epoch FROM ${column}) * 1000)::float8`);

/** JSON, because pg writes and PostgreSQL reads it faster than an array of text. */
export const unitsIn = (unitIds: string[]): Sql =>
  sql`json_array_elements_text(${JSON.stringify(unitIds)}) unit (id)`;

export async function insertFacts(
  db: EntityManager,
  tenantId: string,
  facts: UnitFact[],
): Promise<void> {
  const types = [...new Set(facts.map(({ eventType }) => eventType))];
  await execute(
    db,
    sql`WITH types AS (INSERT INTO event_types SELECT ${tenantId}, unnest(${types}::text[]) ON CONFLICT DO NOTHING)
        INSERT INTO facts (tenant_id, unit_id, unit_type, event_type, occurred_at, received_at, named, metrics, context)
        SELECT ${tenantId}, "unitId", "unitType", "eventType", to_timestamp(time / 1000), to_timestamp("receivedAt" / 1000),
          named, metrics, context
        FROM json_to_recordset(${JSON.stringify(facts)}) AS fact (
          "unitId" text, "unitType" text, "eventType" text, time float8, "receivedAt" float8, named json, metrics json, context json
        )`,
  );
}

/** Each unit with its stored facts, in their order of arrival. It holds a bounded number at once. */
export async function* factsOf(
  db: EntityManager,
  tenantId: string,
  unitIds: string[],
  withContext: boolean,
): AsyncGenerator<[unitId: string, facts: Fact[]][]> {
  // A probe of the index for each unit, so a unit's rows come together and in the order of the list.
  const read = (ids: string[], limit: number) =>
    queryRows<UnitFact>(
      db,
      sql`SELECT unit_id AS "unitId", unit_type AS "unitType", event_type AS "eventType", named, metrics,
            round(${epochMs('occurred_at')}) AS time, round(${epochMs('received_at')}) AS "receivedAt",
            ${raw(withContext ? 'context' : 'NULL')} AS context
          FROM ${unitsIn(ids)}, LATERAL (SELECT * FROM facts WHERE unit_id = unit.id AND tenant_id = ${tenantId} ORDER BY id OFFSET 0) fact
          LIMIT ${limit}`,
    );
  for (let rest = unitIds; rest.length > 0;) {
    let rows = await read(rest, FACTS_PER_READ);
    // A full read may have cut its last unit short.
    let whole =
      rows.length < FACTS_PER_READ ? rest.length : rest.indexOf(rows.at(-1)?.unitId ?? '');
    if (whole === 0) [rows, whole] = [await read(rest.slice(0, 1), MAX_FACTS_PER_UNIT + 1), 1];
    const byUnit = new Map(rest.slice(0, whole).map((id): [string, Fact[]] => [id, []]));
    for (const row of rows) byUnit.get(row.unitId)?.push(row);
    yield [...byUnit];
    rest = rest.slice(whole);
  }
}

/**
 * Looks once at each fact that arrived before `before`, and deletes it unless an experiment needs
 * it: one that its unit is in, from 14 days before the unit met it until it was completed.
 * Says whether more are waiting.
 */
export async function sweepFacts(db: EntityManager, before: Date): Promise<boolean> {
  const sweep = await queryRow<{ position: string }>(
    db,
    sql`SELECT position FROM fact_sweep FOR UPDATE SKIP LOCKED`,
  );
  if (!sweep) return false;
  const page = await queryRow<{ last: string | null; count: number }>(
    db,
    sql`SELECT max(id) AS last, count(*)::integer FROM (
          SELECT id, bool_and(received_at < ${before}) OVER (ORDER BY id) AS is_old
          FROM (SELECT id, received_at FROM facts WHERE id > ${sweep.position} ORDER BY id LIMIT ${SWEPT_AT_ONCE}) next
        ) marked WHERE is_old`,
  );
  if (!page?.last) return false;
  await execute(
    db,
    sql`DELETE FROM facts f WHERE id > ${sweep.position} AND id <= ${page.last} AND NOT EXISTS (
          SELECT FROM experiments e
          WHERE e.tenant_id = f.tenant_id COLLATE "default"
            AND (e.status <> 'completed' OR ${epochMs('f.occurred_at')} < (e.halts -> -1 ->> 'from')::float8)
            AND (
              f.named -> e.key::text IS NOT NULL
              OR f.occurred_at + ${LOOK_BACK_MS} * interval '1 ms' >= least(
                (SELECT assigned_at FROM assignments WHERE experiment_key = e.key AND unit_id = f.unit_id),
                (SELECT first_seen_at FROM tally_units WHERE experiment_key = e.key AND unit_id = f.unit_id)
              )
            )
          OFFSET 0
        )`,
  );
  await execute(db, sql`UPDATE fact_sweep SET position = ${page.last}`);
  return page.count === SWEPT_AT_ONCE;
}
