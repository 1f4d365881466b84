import { execute, join, queryRow, queryRows, raw, type Sql, sql } from '@assay/platform';
import type { EntityManager } from 'typeorm';
import type { Run, RunItem } from './run.entity';
import { fillOf } from './scores';

export type NewRunItem = Pick<
  RunItem,
  'place' | 'id' | 'digest' | 'scores' | 'output' | 'judgeCase'
>;

export async function insertRunItems(db: EntityManager, run: Run, items: NewRunItem[]) {
  await execute(
    db,
    sql`INSERT INTO run_items (run_key, dataset_key, place, id, digest, scores, output, judge_case, judge_due_at)
        SELECT ${run.key}, ${run.datasetKey}, place, id, digest, scores, output, "judgeCase",
          CASE WHEN "judgeCase" IS NOT NULL THEN ${run.createdAt}::timestamptz END
        FROM json_to_recordset(${JSON.stringify(items)})
          AS (place integer, id text, digest uuid, scores double precision[], output text, "judgeCase" jsonb)`,
  );
}

/** An item's value for the score at that place among its run's, or `fill` if its output is missing. */
export const valueOf = (item: 'r' | 'b', at: number, fill: number | null): Sql =>
  sql`coalesce(${raw(item)}.scores[${at + 1}], CASE WHEN ${raw(item)}.output IS NULL THEN ${fill}::float8 END)`;

const valuesOf = ({ scores }: Run): Sql[] =>
  scores.map((spec, at) => valueOf('r', at, fillOf(spec)));

export interface Counts {
  items: number;
  missing: number;
  /** These are about the judge. */
  pending: number;
  failed: number;
  failure: string | null;
}

export interface Moments {
  count: number;
  mean: number | null;
  variance: number | null;
  isBinary: boolean;
  lowest: number;
}

/** Worked out at each read, so that an erasure shows at once. `moments` has one for each score. */
export async function summarize(db: EntityManager, run: Run) {
  const moments = valuesOf(run).map(
    (value) => sql`json_build_object('count', count(${value}), 'mean', avg(${value}),
      'variance', var_samp(${value}), 'isBinary', bool_and(${value} IN (0, 1)), 'lowest', min(${value}))`,
  );
  return (await queryRow(
    db,
    sql`SELECT count(*)::integer AS items, count(*) FILTER (WHERE output IS NULL)::integer AS missing,
          count(judge_due_at)::integer AS pending,
          count(judge_failure) FILTER (WHERE judge_due_at IS NULL)::integer AS failed,
          mode() WITHIN GROUP (ORDER BY judge_failure) AS failure, ARRAY[${join(moments)}] AS moments
        FROM run_items r WHERE run_key = ${run.key}`,
  )) as Counts & { moments: Moments[] };
}

export const itemsAfter = (db: EntityManager, run: Run, place: string, limit: number) =>
  queryRows<Pick<RunItem, 'place' | 'id' | 'output' | 'scores' | 'judgeFailure'>>(
    db,
    sql`SELECT place, id, output, ARRAY[${join(valuesOf(run))}] AS scores, judge_failure AS "judgeFailure"
        FROM run_items r WHERE run_key = ${run.key} AND place > ${place}::bigint ORDER BY place LIMIT ${limit}`,
  );
