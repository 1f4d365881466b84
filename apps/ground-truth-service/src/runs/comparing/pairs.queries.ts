// In all of these, `r` is an item of the run and `b` the same item of its baseline.
import { join, queryRow, queryRows, type Sql, sql } from '@assay/platform';
import type { EntityManager } from 'typeorm';
import type { Run } from '../run.entity';
import { valueOf } from '../runs.queries';
import { directionOf, fillOf } from '../scores';
import type { Overlap, PairedValues, SharedScore } from './comparison';

export type RunPair = [run: Run, baseline: Run];

/** Values that differ by less than this share of their size differ only by rounding. */
const ROUNDING = 1e-12;

/** A full join cannot be a nested loop, which the statistics of a fresh run could suggest. */
const bothOf = ([run, baseline]: RunPair): Sql =>
  sql`(SELECT * FROM run_items WHERE run_key = ${run.key}) r
      FULL JOIN (SELECT * FROM run_items WHERE run_key = ${baseline.key}) b ON r.id = b.id`;

const valuesOf = (score: SharedScore): [Sql, Sql] => [
  valueOf('r', score.at[0], fillOf(score)),
  valueOf('b', score.at[1], fillOf(score)),
];

const differ = (a: Sql, b: Sql): Sql => sql`abs(${a} - ${b}) / ${ROUNDING} > abs(${a})`;

export const overlapOf = async (db: EntityManager, runs: RunPair) =>
  (await queryRow(
    db,
    sql`SELECT count(*) FILTER (WHERE r.digest = b.digest)::integer AS items,
          count(*) FILTER (WHERE r.digest <> b.digest)::integer AS changed,
          count(*) FILTER (WHERE b.id IS NULL)::integer AS "onlyInRun",
          count(*) FILTER (WHERE r.id IS NULL)::integer AS "onlyInBaseline"
        FROM ${bothOf(runs)}`,
  )) as Overlap;

export async function pairedValues(db: EntityManager, runs: RunPair, score: SharedScore) {
  const [ofRun, ofBaseline] = valuesOf(score);
  // OFFSET 0 keeps the filter from turning the join into an inner one.
  return (await queryRow(
    db,
    sql`SELECT count(run - baseline)::integer AS count,
          count(baseline) FILTER (WHERE run IS NULL)::integer AS lost,
          count(run) FILTER (WHERE baseline IS NULL)::integer AS gained,
          avg(run) FILTER (WHERE baseline IS NOT NULL) AS mean,
          avg(baseline) FILTER (WHERE run IS NOT NULL) AS "baselineMean",
          coalesce(max(abs(baseline)), 0) AS reach,
          coalesce(json_agg(run - baseline) FILTER (WHERE ${differ(sql`run`, sql`baseline`)}), '[]') AS differences
        FROM (SELECT ${ofRun} AS run, ${ofBaseline} AS baseline, r.digest = b.digest AS is_same
              FROM ${bothOf(runs)} OFFSET 0) pairs
        WHERE is_same`,
  )) as PairedValues;
}

export interface WorsePair {
  place: number;
  id: string;
  output: string | null;
  baselineOutput: string | null;
  /** For each of the scores asked about: the two values, if the run's is the worse. */
  values: ([number, number] | null)[];
}

export async function worsePairs(
  db: EntityManager,
  [run, baseline]: RunPair,
  scores: SharedScore[],
  { after, limit }: { after: string; limit: number },
): Promise<WorsePair[]> {
  if (scores.length === 0) return [];
  const falls = scores.map((score) => {
    const [a, b] = valuesOf(score);
    const isWorse = directionOf(score) === 'higher' ? sql`${a} < ${b}` : sql`${a} > ${b}`;
    return sql`CASE WHEN ${isWorse} AND ${differ(a, b)} THEN json_build_array(${a}, ${b}) END`;
  });
  return queryRows(
    db,
    sql`SELECT r.place, r.id, r.output, b.output AS "baselineOutput", ARRAY[${join(falls)}] AS values
        FROM run_items r, LATERAL (
          SELECT * FROM run_items WHERE dataset_key = r.dataset_key AND id = r.id AND run_key = ${baseline.key} LIMIT 1) b
        WHERE r.run_key = ${run.key} AND r.place > ${after}::bigint AND r.digest = b.digest
          AND num_nonnulls(${join(falls)}) > 0
        ORDER BY r.place LIMIT ${limit}`,
  );
}
