import { Clock, Database, Jobs, type Origin, queryRow, sql } from '@assay/platform';
import { Problem } from '@assay/problem-details';
import { Injectable } from '@nestjs/common';
import type { Experiment } from '../experiments/experiment.entity';
import { findExperiments } from '../experiments/experiments.queries';
import { ExperimentsService } from '../experiments/experiments.service';
import { findings, inWords } from './recommendation';
import { GuardrailCheck } from './results.entities';
import { ResultsService } from './results.service';

/** A check reads every unit, so a large experiment is checked less often: a minute at a million. */
const intervalMs = (units: number) => Math.max(5000, units * 0.06);
const LEASE_MS = 120_000;
const BUSY_RETRY_MS = 1000;

/** Of two replicas that pick the same experiment, the conflict's condition lets one through. */
const claimDue = (now: Date) => sql`
  INSERT INTO guardrail_checks AS checks
  SELECT key, ${new Date(now.getTime() + LEASE_MS)} FROM experiments LEFT JOIN guardrail_checks ON experiment_key = key
  WHERE status = 'active' AND auto_pause AND (due_at IS NULL OR due_at <= ${now})
  ORDER BY due_at NULLS FIRST LIMIT 1
  ON CONFLICT (experiment_key) DO UPDATE SET due_at = excluded.due_at WHERE checks.due_at <= ${now}
  RETURNING experiment_key AS key`;

/** Pauses an `auto_pause` experiment when the sequential test shows harm on a guardrail. */
@Injectable()
export class Guardrails {
  constructor(
    private readonly database: Database,
    private readonly results: ResultsService,
    private readonly experiments: ExperimentsService,
    private readonly clock: Clock,
    jobs: Jobs,
  ) {
    jobs.every('check-guardrails', 1000, (job) => this.checkNext(job));
  }

  private async checkNext({ name }: Origin): Promise<boolean> {
    const [experiment] = await this.database.run(name, async (db) => {
      const claim = await queryRow<{ key: number }>(db, claimDue(this.clock.now()));
      return claim ? findExperiments(db, claim) : [];
    });
    if (!experiment) return false;

    const waitMs = this.database.hasHeavyRoomFor(experiment.tenantId)
      ? intervalMs(await this.check(name, experiment))
      : BUSY_RETRY_MS;
    const dueAt = new Date(this.clock.nowMs() + waitMs);
    await this.database.run(name, (db) => db.update(GuardrailCheck, experiment.key, { dueAt }));
    return true;
  }

  /** Returns the number of units that it has read. */
  private async check(name: string, experiment: Experiment): Promise<number> {
    const writer = { name, tenantId: experiment.tenantId, subject: 'assay' };
    const guardrails = experiment.metrics.filter(({ role }) => role === 'guardrail');
    const { metrics, units } = await this.database.heavy(writer, (db) =>
      this.results.of(db, { ...experiment, metrics: guardrails }),
    );
    const harms = findings(metrics).filter(({ gain }) => gain < 0);
    if (harms.length === 0) return units;
    const reason = `Paused automatically: ${harms.map(inWords).join('; ')}. To resume all the same, turn auto_pause off first.`;
    await this.experiments
      .transition(writer, experiment.name, 'pause', { reason })
      .catch((error: unknown) => {
        // Someone has paused or completed it meanwhile.
        if (!(error instanceof Problem && error.status === 409)) throw error;
      });
    return units;
  }
}
