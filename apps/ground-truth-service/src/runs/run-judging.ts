import { Clock, Database, execute, Jobs, type Origin, queryRow, sql } from '@assay/platform';
import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { JudgeClient } from '../judge/model/judge-client';
import { type Case, type Outcome, retryDelayMs } from '../judge/model/judgement';
import { Breaker } from '../judge/queue/breaker';
import { metricsOf, scoreIn } from '../rubric/rubric';
import { GroundTruthSettings } from '../settings';
import type { RunJudge } from './run.entity';
import { JUDGE_PREFIX, judgeScoresOf, TEXT_SCORES } from './scores';

/** With the waits between them, about ten minutes of tries. */
const MAX_ATTEMPTS = 8;
const LEASE_MARGIN_MS = 30_000;

interface Claim {
  runKey: number;
  place: number;
  attempts: number;
  judge: RunJudge;
  given: Case;
}

/** A claim only moves the time that the output is due, so a replica that dies leaves nothing to clear. */
const claim = (db: EntityManager, now: Date, until: Date) =>
  queryRow<Claim>(
    db,
    sql`UPDATE run_items SET judge_due_at = ${until}, judge_attempts = judge_attempts + 1
        WHERE (run_key, place) = (SELECT run_key, place FROM run_items WHERE judge_due_at <= ${now}
          ORDER BY place LIMIT 1 FOR UPDATE SKIP LOCKED)
        RETURNING run_key AS "runKey", place, judge_attempts AS attempts,
          (SELECT judge FROM runs WHERE key = run_key),
          judge_case || jsonb_build_object('answer', output) AS given`,
  );

/** Does nothing if the claim has run out and another replica has taken the output. */
function settle(db: EntityManager, taken: Claim, { scores, failure }: Outcome, due: Date | null) {
  const metrics = metricsOf(scores ?? {});
  const values = judgeScoresOf(taken.judge.rubric).map(
    ({ name }) => scoreIn(metrics, name.slice(JUDGE_PREFIX.length)) ?? null,
  );
  return execute(
    db,
    sql`UPDATE run_items SET
          scores[${TEXT_SCORES.length + 1} : ${TEXT_SCORES.length + values.length}] = ${values}::float8[],
          judge_failure = ${failure ? `${failure.kind}: ${failure.detail}` : null},
          judge_due_at = ${due}, judge_case = CASE WHEN ${due !== null} THEN judge_case END
        WHERE run_key = ${taken.runKey} AND place = ${taken.place} AND judge_attempts = ${taken.attempts}`,
  );
}

/** Has the judge score the outputs of runs. Each lane is a job, and holds no connection during its call. */
@Injectable()
export class RunJudging {
  private readonly breaker = new Breaker();
  private readonly lanes: (() => void)[] = [];

  constructor(
    private readonly database: Database,
    private readonly client: JudgeClient,
    private readonly clock: Clock,
    private readonly settings: GroundTruthSettings,
    private readonly jobs: Jobs,
  ) {
    // The first lane polls, and wakes the others when it finds work.
    for (let lane = 0; client.model && lane < settings.JUDGE_CONCURRENCY; lane++)
      this.lanes.push(
        jobs.every('judge runs', lane ? 60_000 : 2000, (job) => this.step(job, lane)),
      );
  }

  wake(): void {
    for (const wake of this.lanes) wake();
  }

  private async step(job: Origin, lane: number): Promise<boolean> {
    const now = this.clock.now();
    if (!this.breaker.allows(lane, now.getTime())) return false;
    const until = new Date(now.getTime() + this.settings.JUDGE_TIMEOUT_MS + LEASE_MARGIN_MS);
    const taken = await this.database.run(job, (db) => claim(db, now, until));
    if (!taken) return false;
    this.wake();

    const outcome = await this.ask(taken);
    const endedMs = this.clock.nowMs();
    this.breaker.record(outcome.failure, endedMs);
    const wait = outcome.failure && retryDelayMs(outcome.failure, taken.attempts);
    const due =
      wait !== undefined && taken.attempts < MAX_ATTEMPTS ? new Date(endedMs + wait) : null;
    await this.database.run(job, (db) => settle(db, taken, outcome, due));
    return true;
  }

  private async ask({ judge, given }: Claim): Promise<Outcome> {
    // One run must not mix the tastes of two models.
    if (judge.model !== this.client.model)
      return {
        failure: { kind: 'rejected', detail: 'JUDGE_MODEL has changed since the run came' },
      };
    const { stopping } = this.jobs;
    return this.client.score(judge, given, stopping).catch((error: unknown) => {
      if (!stopping.aborted) throw error;
      return {
        failure: { kind: 'unavailable', detail: 'the service was stopped during the call' },
      };
    });
  }
}
