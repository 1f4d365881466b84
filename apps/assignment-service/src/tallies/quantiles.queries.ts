import { execute, queryRows, sql } from '@assay/platform';
import { ladderFractions, quantileFractions, type QuantileSummary } from '@assay/statistics';
import type { EntityManager } from 'typeorm';
import type { Plan } from './plan';

/** One variant's values, of one allocation period or (`null`) of all, with one label of a segment. */
export interface QuantileGroup extends QuantileSummary {
  measure: number;
  segment: string;
  label: string;
  variantId: string;
  period: number | null;
}

export interface QuantileSnapshot {
  plan: Plan;
  computedAt: string;
  groups: QuantileGroup[];
}

type Counted = Pick<QuantileGroup, 'label' | 'variantId' | 'period' | 'events'>;

/** Each group, and each variant's periods together where it has several. */
function withTotals(counted: Counted[]): Counted[] {
  const byVariant = new Map<string, Counted[]>();
  for (const group of counted) {
    const id = group.variantId + group.label;
    byVariant.set(id, [...(byVariant.get(id) ?? []), group]);
  }
  const totals = [...byVariant.values()]
    .filter((periods) => periods.length > 1)
    .map((periods) =>
      periods.reduce((a, b) => ({ ...a, period: null, events: a.events + b.events })),
    );
  return [...counted, ...totals];
}

/**
 * Sorts every value, so it is for the heavy pool, in a transaction that keeps one snapshot. An empty
 * `segment`, with the label `''`, stands for all units.
 */
export async function summarizeQuantile(
  db: EntityManager,
  {
    experimentKey,
    measure,
    quantile,
  }: { experimentKey: number; measure: number; quantile: number },
  segment: string,
  labels: string[],
): Promise<QuantileGroup[]> {
  await execute(db, sql`SET LOCAL work_mem = '64MB'; SET LOCAL enable_nestloop = off`);
  const values = sql`(
    SELECT unit_id, variant_id, period, coalesce(segments ->> ${segment}::text, '') AS label, observed
    FROM quantile_values WHERE experiment_key = ${experimentKey} AND measure = ${measure}
  )`;
  const groups = withTotals(
    await queryRows<Counted>(
      db,
      sql`SELECT label, variant_id AS "variantId", period, sum(cardinality(observed))::float8 AS events
          FROM ${values} v WHERE label = ANY (${labels}) GROUP BY 1, 2, 3`,
    ),
  ).map((group, id) => ({
    ...group,
    id,
    fractions: [
      ...quantileFractions(quantile, group.events),
      ...ladderFractions(quantile, group.events),
    ],
  }));

  const members = sql`${values} v JOIN groups g
    ON (v.variant_id, v.label) = (g."variantId", g.label) AND coalesce(v.period = g.period, true)`;
  const summaries = await queryRows<Omit<QuantileSummary, 'events'> & { id: number }>(
    db,
    sql`WITH groups AS (
          SELECT * FROM json_to_recordset(${JSON.stringify(groups)})
            AS given (id integer, label text, "variantId" uuid, period smallint, fractions float8[])
        ), cuts AS MATERIALIZED (
          SELECT id, percentile_cont((SELECT fractions FROM groups WHERE groups.id = flat.id)) WITHIN GROUP (ORDER BY value) AS at
          FROM (SELECT g.id, unnest(observed) AS value FROM ${members}) flat GROUP BY id
        ), units AS (
          SELECT id, count(*)::float8 AS events, (count(*) FILTER (WHERE value <= cut))::float8 AS below
          FROM (SELECT g.id, unit_id, at[1] AS cut, unnest(observed) AS value FROM ${members} JOIN cuts USING (id)) flat
          GROUP BY id, unit_id
        )
        SELECT id, at[1] AS value, at[2] AS lower, at[3] AS upper, at[4:] AS ladder, sums.* FROM cuts JOIN (
          SELECT id, count(*)::float8 AS units, sum(below) AS "sumBelow", sum(below * below) AS "sumBelowSquared",
            sum(below * events) AS "sumBelowTimesEvents", sum(events * events) AS "sumEventsSquared"
          FROM units GROUP BY id
        ) sums USING (id)`,
  );
  return summaries.map(({ id, ...summary }) => {
    const { label, variantId, period, events } = groups[id] as Counted;
    return { measure, segment, label, variantId, period, events, ...summary };
  });
}
