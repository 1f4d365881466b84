import { Clock, Database, type RequestContext } from '@assay/platform';
import { Injectable } from '@nestjs/common';
import { type EntityManager, MoreThan } from 'typeorm';
import type { Dataset } from '../../datasets/dataset.entity';
import { DatasetsService } from '../../datasets/datasets.service';
import { JudgeCalls, JudgeDay } from '../judge.entities';
import { JudgeClient } from '../model/judge-client';
import { DAY_MS, dayOf } from '../queue/days';
import { judgesProduction, setupOf } from '../setup';
import { Comparison } from './comparison';
import type { JudgeFailures, JudgeReport } from './report.dto';
import { measureQueue, pairsOf } from './report.queries';
import { RECENT_DAYS, sumOf, warningsFor } from './warnings';

/** `all` is in the order of their first calls. */
function figuresOf(all: JudgeCalls[]) {
  const sum = (count: (calls: JudgeCalls) => number) =>
    all.reduce((total, each) => total + count(each), 0);
  const failures = all.flatMap(
    ({ outcome, calls, givenUp, lastAt, lastDetail }): JudgeFailures[] =>
      outcome === 'scored'
        ? []
        : [
            {
              kind: outcome,
              calls,
              answers: givenUp,
              lastAt: lastAt.toISOString(),
              lastDetail: lastDetail ?? '',
            },
          ],
  );
  return {
    since: all[0]?.firstAt.toISOString() ?? null,
    scored: sum(({ outcome, calls }) => (outcome === 'scored' ? calls : 0)),
    failed: sum(({ givenUp }) => givenUp),
    failures: failures.sort((a, b) => b.calls - a.calls),
    tokens: { input: sum((each) => each.inputTokens), output: sum((each) => each.outputTokens) },
  };
}

@Injectable()
export class ReportService {
  constructor(
    private readonly database: Database,
    private readonly datasets: DatasetsService,
    private readonly client: JudgeClient,
    private readonly clock: Clock,
  ) {}

  report(ctx: RequestContext, name: string): Promise<JudgeReport> {
    return this.database.heavy(ctx, async (db) => {
      const dataset = await this.datasets.named(db, ctx.tenantId, name);
      const now = this.clock.now();
      const { waiting, longestWaitMs } = await measureQueue(db, dataset.key, now);
      const recentDays = await db.findBy(JudgeDay, {
        datasetKey: dataset.key,
        day: MoreThan(dayOf(new Date(now.getTime() - RECENT_DAYS * DAY_MS))),
      });
      const today = recentDays.filter(({ day }) => day === dayOf(now));
      const figures = {
        ...(await this.ofPresentJudge(db, dataset)),
        waiting,
        today: { sent: sumOf(today, 'sent'), passedOver: sumOf(today, 'passed_over') },
      };
      const others = (await this.datasets.capturing(db, [ctx.tenantId])).filter(
        (each) => each.key !== dataset.key && (each.capture?.sampleRate || judgesProduction(each)),
      );
      const warnings = warningsFor({ dataset, others, recentDays, longestWaitMs }, figures);
      return { ...figures, warnings };
    });
  }

  private async ofPresentJudge(db: EntityManager, dataset: Dataset) {
    const { model = null } = this.client;
    const setup = setupOf(model ?? '', dataset);
    const calls = await db.find(JudgeCalls, {
      where: { datasetKey: dataset.key, setup },
      order: { firstAt: 'ASC', outcome: 'ASC' },
    });
    const comparison = new Comparison(dataset.rubric ?? []);
    if (calls.length > 0)
      for await (const pair of pairsOf(db, dataset.key, setup)) comparison.add(pair);
    return { model, ...figuresOf(calls), ...comparison.view() };
  }
}
