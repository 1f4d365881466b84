import { execute, join, queryRows, raw, sql, type Sql } from '@assay/platform';
import type { EntityManager } from 'typeorm';
import type { Metric } from '../experiments/metric';
import { figureOf } from './participants/participant';
import type { Moments } from '../statistics/moments';

/** The units that share a variant, an allocation period and a day of entry. */
export interface Cell {
  /** `null` for units whose events named only variants that do not exist. */
  variant_id: string | null;
  period: number;
  date: string;
  mixed: boolean;
  units: number;
  unknown_variants: number;
  /** In the order of the metrics. */
  moments: Moments[];
}

/** `coalesce` makes PostgreSQL pick these out ahead of the join, which then holds no arrays. */
function totalsOf({ event_type, field }: Metric, number: number): Sql {
  const index = sql`array_position(figures, ${figureOf(event_type, field)})`;
  return sql`coalesce(counts[${index}], 0) AS ${raw(`count${number}`)}, coalesce(sums[${index}], 0) AS ${raw(`sum${number}`)}`;
}

/** A unit's value and weight. One that was assigned but sent no event has no totals. */
function valueAndWeight({ kind }: Metric, number: number): [x: string, y: string] {
  const [count, sum] = [`coalesce(count${number}, 0)`, `coalesce(sum${number}, 0)`];
  if (kind === 'mean') return [sum, count];
  return [{ conversion: `least(${count}, 1)`, count, sum }[kind as 'sum'], '1'];
}

/** One pass over the experiment's units. The five aggregates of a metric share one running state. */
export async function readCells(
  db: EntityManager,
  experimentKey: number,
  metrics: Metric[],
): Promise<Cell[]> {
  const totals = join([sql`*`, ...metrics.map(totalsOf)]);
  const columns = metrics.flatMap((metric, number) => {
    const [x, y] = valueAndWeight(metric, number);
    return [`, ${x}::float8 AS x${number}`, `, ${y}::float8 AS y${number}`];
  });
  const moments = metrics.map((_, number) => {
    const parts = { meanX: 'avgx', meanY: 'avgy', sxx: 'sxx', syy: 'syy', sxy: 'sxy' };
    return `json_build_object('n', count(*), ${Object.entries(parts)
      .map(([name, aggregate]) => `'${name}', regr_${aggregate}(y${number}, x${number})`)
      .join()})`;
  });
  // Enough to join a million units in memory.
  await execute(db, sql`SET LOCAL work_mem = '64MB'`);
  return queryRows(
    db,
    sql`SELECT variant_id, period, date, mixed, count(*)::integer AS units,
         count(unknown_variant_id)::integer AS unknown_variants, json_build_array(${raw(moments.join())}) AS moments
       FROM (
         SELECT coalesce(a.variant_id, p.variant_id) AS variant_id, coalesce(a.period, p.period) AS period,
           least(a.assigned_at, p.first_event_at)::date AS date,
           (p.mixed OR a.variant_id <> p.variant_id) IS TRUE AS mixed, p.unknown_variant_id ${raw(columns.join(''))}
         FROM (SELECT ${totals} FROM participants WHERE experiment_key = ${experimentKey}) p
         FULL JOIN (SELECT * FROM assignments WHERE experiment_key = ${experimentKey}) a USING (unit_id)
         WHERE p.pinned IS NOT TRUE AND unit_id NOT IN (SELECT unit_id FROM overrides WHERE experiment_key = ${experimentKey})
       ) units
       GROUP BY variant_id, period, date, mixed`,
  );
}

/** A few of the ids that events gave for variants which the experiment does not have. */
export async function unknownVariantIds(
  db: EntityManager,
  experimentKey: number,
): Promise<string[]> {
  const rows = await queryRows<{ id: string }>(
    db,
    sql`SELECT DISTINCT unknown_variant_id AS id FROM participants WHERE experiment_key = ${experimentKey} AND unknown_variant_id IS NOT NULL ORDER BY 1 LIMIT 3`,
  );
  return rows.map(({ id }) => id);
}
