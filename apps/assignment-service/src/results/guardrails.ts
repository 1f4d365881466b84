import { Clock, Database, Jobs, type Origin, queryRow, sql } from '@assay/platform';
import { Problem } from '@assay/problem-details';
import { Injectable } from '@nestjs/common';
import type { Experiment } from '../experiments/experiment.entity';
import { findExperiments } from '../experiments/experiments.queries';
import { ExperimentsService } from '../experiments/experiments.service';
import { findingsOf, inWords } from './recommendation';
import { ResultsService } from './results.service';

const INTERVAL_MS = 5000;

/** Of two replicas that pick the same experiment, the conflict's condition lets one through. */
const claimDue = (now: Date) => sql`
  INSERT INTO guardrail_checks AS checks
  SELECT key, ${new Date(now.getTime() + INTERVAL_MS)} FROM experiments LEFT JOIN guardrail_checks ON experiment_key = key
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

    if (this.database.hasHeavyRoomFor(experiment.tenantId)) await this.check(name, experiment);
    return true;
  }

  private async check(name: string, experiment: Experiment): Promise<void> {
    const writer = { name, tenantId: experiment.tenantId, subject: 'assay' };
    // A variant that takes no new units has been dealt with, and must not stop the others again.
    const harms = findingsOf(await this.results.analyse(writer, experiment)).filter(
      ({ metric, arm, isWorse }) =>
        isWorse && metric.role === 'guardrail' && arm.variant.allocation > 0,
    );
    if (harms.length === 0) return;
    const reason = `Paused automatically: ${harms.map(inWords).join('; ')}. Disable that variant, or turn auto_pause off, before you resume.`;
    await this.experiments
      .transition(writer, experiment.name, 'pause', { reason })
      .catch((error: unknown) => {
        // Someone has paused or completed it meanwhile.
        if (!(error instanceof Problem && error.status === 409)) throw error;
      });
  }
}
