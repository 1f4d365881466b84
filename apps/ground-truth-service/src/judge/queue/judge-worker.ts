import { Clock, Database, execute, Jobs, Logger, Metrics, type Origin, sql } from '@assay/platform';
import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { GroundTruthSettings } from '../../settings';
import { JudgeClient } from '../model/judge-client';
import { type Judgement, retryDelayMs } from '../model/judgement';
import { briefOf, setupOf } from '../setup';
import { Breaker } from './breaker';
import {
  type Claim,
  claimNext,
  countWaiting,
  findDueDatasets,
  holdDataset,
  release,
} from './claims.queries';
import { Results } from './results';

/** With the waits between them, these last about a day. */
export const MAX_ATTEMPTS = 32;
/** Beyond the call's own time, for storing its result. */
const LEASE_MARGIN_MS = 30_000;

/**
 * Sends the answers that wait to the model. Each lane is a job that claims one answer, makes the call
 * with no connection in hand, and stores the result. After a crash the call is made again, but only
 * one result is ever published.
 */
@Injectable()
export class JudgeWorker {
  private readonly breaker = new Breaker();
  private readonly lanes: (() => void)[] = [];
  private lastDatasetKey = 0;

  constructor(
    private readonly client: JudgeClient,
    private readonly results: Results,
    private readonly database: Database,
    private readonly jobs: Jobs,
    private readonly clock: Clock,
    private readonly logger: Logger,
    private readonly settings: GroundTruthSettings,
    metrics: Metrics,
  ) {
    const { model } = client;
    if (!model) return;
    // Only the first lane polls. Each wakes the next when it finds work.
    for (let lane = 0; lane < settings.JUDGE_CONCURRENCY; lane++)
      this.lanes.push(
        jobs.every('judge answers', lane ? 60_000 : 1000, (job) => this.step(job, lane, model)),
      );
    metrics.gauge('assay_judge_waiting_answers', 'Answers that wait for the judge', [], () =>
      database.run('metrics', countWaiting),
    );
  }

  private async step(job: Origin, lane: number, model: string): Promise<boolean> {
    if (!this.breaker.allows(lane, this.clock.nowMs())) return false;
    const claim = await this.claim(job);
    if (!claim) return false;
    if (claim === 'postponed') return true;
    for (const wake of this.lanes.slice(lane + 1)) wake();

    const { stopping } = this.jobs;
    let judgement: Judgement;
    try {
      judgement = await this.client.score(briefOf(claim.dataset), claim.material, stopping);
    } catch (error) {
      if (!stopping.aborted) throw error;
      await this.database.run(job, (db) => release(db, claim, this.clock.now()));
      return false;
    }
    const { failure } = judgement;
    this.breaker.record(failure, this.clock.nowMs());
    if (failure) {
      const { tenantId, name } = claim.dataset;
      const about = { tenantId, dataset: name, kind: failure.kind, detail: failure.detail };
      this.logger.info({ ...about, attempts: claim.attempts }, 'the judge gave no score');
    }
    await this.database.transaction(job, (db) => this.store(db, claim, model, judgement));
    return true;
  }

  private async claim(job: Origin) {
    const now = this.clock.now();
    const until = new Date(now.getTime() + this.settings.JUDGE_TIMEOUT_MS + LEASE_MARGIN_MS);
    const keys = await this.database.run(job, (db) =>
      findDueDatasets(db, now, this.lastDatasetKey),
    );
    for (const key of keys) {
      this.lastDatasetKey = key;
      const claim = await this.database.transaction(job, (db) => claimNext(db, key, now, until));
      if (claim) return claim;
    }
    return undefined;
  }

  private async store(db: EntityManager, claim: Claim, model: string, judgement: Judgement) {
    const { dataset, attempts } = claim;
    if (!(await holdDataset(db, dataset.key))) return;
    const now = this.clock.now();
    const { scores, failure, tokens } = judgement;
    const setup = setupOf(model, dataset);
    const delay = failure && attempts < MAX_ATTEMPTS ? retryDelayMs(failure, attempts) : undefined;

    // Meanwhile the answer may have been erased, changed by a late message, or taken over.
    const row = await this.results.lock(db, dataset, claim);
    const isWanted = row?.claim === claim.claim;
    if (delay !== undefined) await release(db, claim, new Date(now.getTime() + delay));
    else if (isWanted)
      await this.results.finish(db, dataset, row, scores && { model, setup, scores }, now);

    const isGivenUp = isWanted && !scores && delay === undefined;
    await execute(
      db,
      sql`INSERT INTO judge_calls AS c VALUES (${dataset.key}, ${setup}, ${failure?.kind ?? 'scored'}, 1,
            ${Number(isGivenUp)}, ${tokens.input}, ${tokens.output}, ${now}, ${now}, ${failure?.detail ?? null})
          ON CONFLICT (dataset_key, setup, outcome) DO UPDATE SET calls = c.calls + 1, given_up = c.given_up + excluded.given_up,
            input_tokens = c.input_tokens + excluded.input_tokens, output_tokens = c.output_tokens + excluded.output_tokens,
            last_at = excluded.last_at, last_detail = excluded.last_detail`,
    );
  }
}
