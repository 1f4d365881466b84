import { quote } from '@assay/files';
import {
  Database,
  isSerial,
  type Page,
  type PageQuery,
  readCursor,
  type RequestContext,
  toPage,
  type Write,
  Writes,
} from '@assay/platform';
import { conflict, notFound } from '@assay/problem-details';
import { meanInterval, shareInterval } from '@assay/statistics';
import { Injectable } from '@nestjs/common';
import { type EntityManager, Raw } from 'typeorm';
import { DatasetsService } from '../datasets/datasets.service';
import { Run } from './run.entity';
import type { RunItemView, RunView, ScoreSummary } from './runs.dto';
import { itemsAfter, type Moments, summarize } from './runs.queries';
import { directionOf, judgeStatusOf, type ScoreSpec } from './scores';

function intervalOf({ source }: ScoreSpec, { count, mean, variance, isBinary, lowest }: Moments) {
  if (mean === null) return null;
  if (isBinary) return shareInterval({ count, mean });
  if (variance === null) return null;
  const [lower, upper] = meanInterval({ count, mean, variance });
  return [
    lowest < 0 ? lower : Math.max(0, lower),
    source === 'answers' ? Math.min(1, upper) : upper,
  ];
}

const summaryOf = (spec: ScoreSpec, moments: Moments): ScoreSummary => ({
  source: spec.source,
  direction: directionOf(spec),
  items: moments.count,
  mean: moments.mean,
  ci: intervalOf(spec, moments),
});

export async function viewOf(db: EntityManager, run: Run): Promise<RunView> {
  const { moments, ...counts } = await summarize(db, run);
  const { items, missing, ...judging } = counts;
  return {
    name: run.name,
    snapshot: run.snapshot,
    items,
    missing,
    erased: run.itemCount - items,
    scores: Object.fromEntries(
      run.scores.map((spec, at) => [spec.name, summaryOf(spec, moments[at] as Moments)]),
    ),
    judge: run.judge && { model: run.judge.model, status: judgeStatusOf(counts), ...judging },
    createdBy: run.createdBy,
    createdAt: run.createdAt.toISOString(),
  };
}

@Injectable()
export class RunsService {
  constructor(
    private readonly database: Database,
    private readonly writes: Writes,
    private readonly datasets: DatasetsService,
  ) {}

  list(ctx: RequestContext, dataset: string, query: PageQuery): Promise<Page<RunView>> {
    const [before] = readCursor(query, isSerial) ?? [];
    return this.database.heavy(ctx, async (db) => {
      const runs = await db.find(Run, {
        where: {
          datasetKey: (await this.datasets.named(db, ctx.tenantId, dataset)).key,
          // A client can put a number in the cursor that is too large for an integer.
          ...(before && { key: Raw((key) => `${key} < CAST(:before AS bigint)`, { before }) }),
        },
        order: { key: 'DESC' },
        take: query.limit + 1,
      });
      const { data, pagination } = toPage(
        runs,
        query,
        ({ key }) => [String(key)],
        (run) => run,
      );
      const views = [];
      for (const run of data) views.push(await viewOf(db, run));
      return { data: views, pagination };
    });
  }

  get(ctx: RequestContext, dataset: string, name: string): Promise<RunView> {
    return this.database.heavy(ctx, async (db) =>
      viewOf(db, await this.named(db, ctx.tenantId, dataset, name)),
    );
  }

  items(
    ctx: RequestContext,
    dataset: string,
    name: string,
    query: PageQuery,
  ): Promise<Page<RunItemView>> {
    const [after = '0'] = readCursor(query, isSerial) ?? [];
    return this.database.heavy(ctx, async (db) => {
      const run = await this.named(db, ctx.tenantId, dataset, name);
      const named = (values: (number | null)[]) =>
        run.scores.flatMap(({ name }, at): [string, number][] =>
          values[at] == null ? [] : [[name, values[at]]],
        );
      return toPage(
        await itemsAfter(db, run, after, query.limit + 1),
        query,
        ({ place }) => [String(place)],
        ({ place, scores, ...item }) => ({ ...item, scores: Object.fromEntries(named(scores)) }),
      );
    });
  }

  delete(ctx: RequestContext, dataset: string, name: string): Promise<void> {
    return this.writes.run(ctx, (write) => this.remove(write, dataset, name), { heavy: true });
  }

  async named(db: EntityManager, tenantId: string, dataset: string, name: string): Promise<Run> {
    const { key: datasetKey } = await this.datasets.named(db, tenantId, dataset);
    const run = await db.findOneBy(Run, { datasetKey, name });
    if (!run) throw notFound(`The dataset "${dataset}" has no run "${name}"`);
    return run;
  }

  async checkStillThere(db: EntityManager, { key, name }: Run): Promise<void> {
    if (!(await db.existsBy(Run, { key })))
      throw conflict(`The run ${quote(name)} was replaced or deleted just now: try again`);
  }

  private async remove({ db, tenantId, audit }: Write, dataset: string, name: string) {
    // An erasure deletes some of the same rows, in another order.
    await this.datasets.named(db, tenantId, dataset, { mode: 'pessimistic_read' });
    const { key } = await this.named(db, tenantId, dataset, name);
    await db.delete(Run, { key });
    await audit({ action: 'run.deleted', subjectId: dataset, details: { name } });
  }
}
