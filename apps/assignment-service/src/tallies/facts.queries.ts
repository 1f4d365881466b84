import { execute, groupBy, queryRows, raw, sql, type Sql } from '@assay/platform';
import type { EntityManager } from 'typeorm';
import { subjectOf } from './corrections';
import type { Fact } from './measuring';
import { MAX_FACTS_PER_UNIT } from './participation';
import { rivalTypesOf } from './scores';

export interface UnitFact extends Fact {
  unitId: string;
}

const FACTS_PER_READ = 10_000;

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
        INSERT INTO facts (tenant_id, unit_id, unit_type, event_type, occurred_at, received_at, named, metrics, context,
          answer_id, revision)
        SELECT ${tenantId}, "unitId", "unitType", "eventType", to_timestamp(time / 1000), to_timestamp("receivedAt" / 1000),
          named, metrics, context, "answerId", revision
        FROM json_to_recordset(${JSON.stringify(facts)}) AS fact (
          "unitId" text, "unitType" text, "eventType" text, time float8, "receivedAt" float8, named json, metrics json, context json,
          "answerId" text, revision float8
        )`,
  );
}

/**
 * Sets `hasRival` on facts that are not stored yet. It asks for no unit, since the rival may be that of
 * a linked id, and a needless mark only has a unit counted again.
 */
export async function markRivals(
  db: EntityManager,
  tenantId: string,
  facts: Fact[],
): Promise<void> {
  const about = facts.filter(({ answerId }) => answerId != null);
  if (about.length === 0) return;
  const rivalsOf = ({ eventType: own, answerId }: Fact) =>
    rivalTypesOf(own).map((eventType) => ({ eventType, answerId }));
  const subjects = about.flatMap(rivalsOf);
  const stored = await queryRows<(typeof subjects)[number]>(
    db,
    sql`SELECT * FROM json_to_recordset(${JSON.stringify(subjects)}) AS given ("eventType" text, "answerId" text)
        WHERE (SELECT true FROM facts
               WHERE answer_id = "answerId" AND tenant_id = ${tenantId} AND event_type = "eventType" LIMIT 1)`,
  );
  const seen = new Set(stored.map(subjectOf));
  for (const fact of about) {
    if (rivalsOf(fact).some((rival) => seen.has(subjectOf(rival)))) fact.hasRival = true;
    seen.add(subjectOf(fact));
  }
}

/** Each owner with the stored facts of its ids, in their order of arrival. It holds a bounded number at once. */
export async function* factsOf<Owner extends { ids: string[] }>(
  db: EntityManager,
  tenantId: string,
  owners: Owner[],
  withContext: boolean,
): AsyncGenerator<[Owner, UnitFact[]][]> {
  // A probe of the index for each id, so an owner's rows come together and in the order of the list.
  const read = async (some: Owner[], limit: number) => {
    const ownerAt = some.flatMap(({ ids }, index) => ids.map(() => index));
    const rows = await queryRows<UnitFact & { place: number }>(
      db,
      sql`SELECT place::integer, unit_id AS "unitId", unit_type AS "unitType", event_type AS "eventType", named, metrics,
            round(${epochMs('occurred_at')}) AS time, round(${epochMs('received_at')}) AS "receivedAt",
            answer_id AS "answerId", revision,
            ${raw(withContext ? 'context' : 'NULL')} AS context
          FROM json_array_elements_text(${JSON.stringify(some.flatMap(({ ids }) => ids))}) WITH ORDINALITY unit (id, place),
            LATERAL (SELECT * FROM facts WHERE unit_id = unit.id AND tenant_id = ${tenantId} ORDER BY id OFFSET 0) fact
          LIMIT ${limit}`,
    );
    return { count: rows.length, byOwner: groupBy(rows, ({ place }) => ownerAt[place - 1] ?? 0) };
  };
  for (let rest = owners; rest.length > 0;) {
    const first = await read(rest, FACTS_PER_READ);
    // A full read may have cut its last owner short.
    const whole = first.count < FACTS_PER_READ ? rest.length : Math.max(...first.byOwner.keys());
    const { byOwner } = whole > 0 ? first : await read(rest.slice(0, 1), MAX_FACTS_PER_UNIT + 1);
    const page = rest.slice(0, Math.max(1, whole));
    yield page.map((owner, index) => [owner, byOwner.get(index) ?? []]);
    rest = rest.slice(page.length);
  }
}
