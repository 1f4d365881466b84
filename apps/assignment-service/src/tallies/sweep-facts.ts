import { execute, groupBy, queryRow, queryRows, sql } from '@assay/platform';
import type { EntityManager } from 'typeorm';
import { People } from '../people/people';
import { epochMs, unitsIn } from './facts.queries';
import { LOOK_BACK_MS } from './participation';

const SWEPT_AT_ONCE = 5000;

/** When a person first met each experiment, by the experiment's key. */
type Meetings = Record<string, number>;

/** For each of the ids that have links. */
async function meetingsOf(db: EntityManager, tenantId: string, ids: string[]) {
  const people = await new People(db, tenantId).load(ids);
  // A person's row is their leader's, and says when the first of their ids met the experiment.
  const rows = await queryRows<{ id: string; key: number; time: number }>(
    db,
    sql`SELECT unit.id, experiment_key AS key, ${epochMs('first_seen_at')} AS time
        FROM ${unitsIn(people.withLinked(ids))}, LATERAL (
          SELECT * FROM tally_units WHERE unit_id = unit.id AND first_seen_at IS NOT NULL
            AND experiment_key = ANY (ARRAY(SELECT key FROM experiments WHERE tenant_id = ${tenantId}))
          OFFSET 0
        ) met`,
  );
  const byId = groupBy(rows, ({ id }) => id);
  return ids.map((id): [string, Meetings] => {
    const met = people.withLinked([id]).flatMap((each) => byId.get(each) ?? []);
    const latestFirst = met.toSorted((a, b) => b.time - a.time);
    return [
      `${tenantId}\n${id}`,
      Object.fromEntries(latestFirst.map(({ key, time }) => [key, time])),
    ];
  });
}

/**
 * Looks once at each fact that arrived before `before`, and deletes it unless an experiment needs
 * it: one that its person is in, from 14 days before they met it until it was completed.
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
  const inPage = sql`f.id > ${sweep.position} AND f.id <= ${page.last}`;
  const linked = await queryRows<{ tenantId: string; ids: string[] }>(
    db,
    sql`SELECT tenant_id AS "tenantId", array_agg(DISTINCT unit_id) AS ids FROM facts f
        WHERE ${inPage} AND (SELECT true FROM links WHERE (tenant_id, unit_id) = (f.tenant_id, f.unit_id) LIMIT 1)
        GROUP BY 1`,
  );
  const meetings: [string, Meetings][] = [];
  for (const { tenantId, ids } of linked) meetings.push(...(await meetingsOf(db, tenantId, ids)));
  await execute(
    db,
    sql`DELETE FROM facts f WHERE ${inPage} AND NOT EXISTS (
          SELECT FROM experiments e
          WHERE e.tenant_id = f.tenant_id COLLATE "default"
            AND (e.status <> 'completed' OR ${epochMs('f.occurred_at')} < (e.halts -> -1 ->> 'from')::float8)
            AND (
              f.named -> e.key::text IS NOT NULL
              OR f.occurred_at + ${LOOK_BACK_MS} * interval '1 ms' >= least(
                (SELECT assigned_at FROM assignments WHERE experiment_key = e.key AND unit_id = f.unit_id),
                (SELECT first_seen_at FROM tally_units WHERE experiment_key = e.key AND unit_id = f.unit_id),
                to_timestamp((${JSON.stringify(Object.fromEntries(meetings))}::jsonb
                  -> (f.tenant_id || E'\\n' || f.unit_id) ->> e.key::text)::float8 / 1000)
              )
            )
          OFFSET 0
        )`,
  );
  await execute(db, sql`UPDATE fact_sweep SET position = ${page.last}`);
  return page.count === SWEPT_AT_ONCE;
}
