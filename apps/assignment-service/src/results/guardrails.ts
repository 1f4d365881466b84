import { Clock, Jobs } from '@assay/platform';
import { Problem } from '@assay/problem-details';
import { Injectable } from '@nestjs/common';
import { DataSource } from 'typeorm';
import { findExperiments } from '../experiments/experiments.queries';
import { ExperimentsService } from '../experiments/experiments.service';
import { findings, inWords } from './recommendation';
import { ResultsService } from './results.service';

/** A check reads every unit, so a large experiment is checked less often: a minute at a million. */
const intervalMs = (units: number) => Math.max(5000, units * 0.06);
const LEASE_MS = 120_000;

/** Of two replicas that pick the same experiment, the conflict's condition lets one through. */
const CLAIM_DUE = `
  INSERT INTO guardrail_checks AS checks
  SELECT key, $2 FROM experiments LEFT JOIN guardrail_checks ON experiment_key = key
  WHERE status = 'active' AND auto_pause AND (due_at IS NULL OR due_at <= $1)
  ORDER BY due_at NULLS FIRST LIMIT 1
  ON CONFLICT (experiment_key) DO UPDATE SET due_at = excluded.due_at WHERE checks.due_at <= $1
  RETURNING experiment_key AS key`;

/** Pauses an `auto_pause` experiment when the sequential test shows harm on a guardrail. */
@Injectable()
export class Guardrails {
  constructor(
    private readonly db: DataSource,
    private readonly results: ResultsService,
    private readonly experiments: ExperimentsService,
    private readonly clock: Clock,
    jobs: Jobs,
  ) {
    jobs.every('check-guardrails', 1000, () => this.checkNext());
  }

  private async checkNext(): Promise<boolean> {
    const [claim] = await this.db.query<{ key: number }[]>(CLAIM_DUE, [
      this.clock.now(),
      new Date(this.clock.nowMs() + LEASE_MS),
    ]);
    const [experiment] = claim ? await findExperiments(this.db.manager, claim) : [];
    if (!experiment) return false;

    const { metrics, units } = await this.results.of({
      ...experiment,
      metrics: experiment.metrics.filter(({ role }) => role === 'guardrail'),
    });
    const harms = findings(metrics).filter(({ gain }) => gain < 0);
    if (harms.length > 0) {
      const reason = `Paused automatically: ${harms.map(inWords).join('; ')}. To resume all the same, turn auto_pause off first.`;
      await this.experiments
        .transition(
          { tenantId: experiment.tenantId, subject: 'assay', roles: [] },
          experiment.name,
          'pause',
          reason,
        )
        .catch((error: unknown) => {
          // Someone has paused or completed it meanwhile.
          if (!(error instanceof Problem && error.status === 409)) throw error;
        });
    }
    await this.db.query('UPDATE guardrail_checks SET due_at = $2 WHERE experiment_key = $1', [
      experiment.key,
      new Date(this.clock.nowMs() + intervalMs(units)),
    ]);
    return true;
  }
}
