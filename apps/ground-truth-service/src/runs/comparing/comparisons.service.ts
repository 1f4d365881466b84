import { quote } from '@assay/files';
import { Database, isSerial, readCursor, type RequestContext, toPage } from '@assay/platform';
import { invalid } from '@assay/problem-details';
import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { summarize } from '../runs.queries';
import { RunsService } from '../runs.service';
import { compare, type Evidence, type SharedScore, sharedScores } from './comparison';
import type { CompareQuery, RunComparison, WorseItem } from './comparison.dto';
import { overlapOf, pairedValues, type RunPair, type WorsePair, worsePairs } from './pairs.queries';

async function gather(db: EntityManager, runs: RunPair, shared: SharedScore[]): Promise<Evidence> {
  // The counts come first: if nothing is pending in them, the values read later are complete.
  const run = { ...runs[0], ...(await summarize(db, runs[0])) };
  const baseline = { ...runs[1], ...(await summarize(db, runs[1])) };
  const scores = [];
  for (const score of shared) scores.push({ ...score, ...(await pairedValues(db, runs, score)) });
  return { run, baseline, scores, overlap: await overlapOf(db, runs) };
}

/** The scores to list items for. A latency falls on half the items by chance, so the ones shown worse come first. */
function scoresToList(
  shared: SharedScore[],
  { scores }: Pick<RunComparison, 'scores'>,
  name?: string,
) {
  const chosen = shared.filter((score) =>
    name === undefined ? scores[score.name]?.shown === 'worse' : score.name === name,
  );
  if (name !== undefined && chosen.length === 0)
    throw invalid(`The runs are not compared on a score ${quote(name)}`);
  return chosen.length > 0 ? chosen : shared;
}

const viewOf = ({ place, values, ...pair }: WorsePair, scores: SharedScore[]): WorseItem => ({
  ...pair,
  scores: Object.fromEntries(
    scores.flatMap(({ name }, at) => {
      const [value, baseline] = values[at] ?? [];
      return value === undefined || baseline === undefined ? [] : [[name, { value, baseline }]];
    }),
  ),
});

@Injectable()
export class ComparisonsService {
  constructor(
    private readonly database: Database,
    private readonly runs: RunsService,
  ) {}

  compare(
    ctx: RequestContext,
    dataset: string,
    [name, other]: [string, string],
    query: CompareQuery,
  ): Promise<RunComparison> {
    const [after = '0'] = readCursor(query, isSerial) ?? [];
    return this.database.heavy(ctx, async (db) => {
      const runs: RunPair = [
        await this.runs.named(db, ctx.tenantId, dataset, name),
        await this.runs.named(db, ctx.tenantId, dataset, other),
      ];
      const shared = sharedScores(...runs, query);
      const comparison = compare(await gather(db, runs, shared), query);
      const listed = scoresToList(shared, comparison, query.score);
      const pairs = await worsePairs(db, runs, listed, { after, limit: query.limit + 1 });
      const worseItems = toPage(
        pairs,
        query,
        ({ place }) => [String(place)],
        (pair) => viewOf(pair, listed),
      );
      // A run that was replaced meanwhile has lost its items between two of those reads.
      for (const run of runs) await this.runs.checkStillThere(db, run);
      return { ...comparison, worseItems };
    });
  }
}
