import {
  canonicalJson,
  Clock,
  Database,
  execute,
  Jobs,
  type Origin,
  queryRow,
  sql,
  Writes,
} from '@assay/platform';
import { Injectable } from '@nestjs/common';
import { announce } from '../../experiments/announcements';
import type { Experiment } from '../../experiments/experiment.entity';
import { findExperiments } from '../../experiments/experiments.queries';
import { TallyReader } from '../../tallies/tally-reader';
import { resultsOf } from '../analysis';
import type { ExperimentWatch } from './experiment-watch.entity';
import { type Memory, newsIn } from './news';

const INTERVAL_MS = 30_000;

/** Of two replicas that pick the same experiment, the conflict's condition lets one through. */
const claimDue = (now: Date) => sql`
  INSERT INTO experiment_watches AS watches
  SELECT key, ${new Date(now.getTime() + INTERVAL_MS)}, '{}' FROM experiments LEFT JOIN experiment_watches ON experiment_key = key
  WHERE status = 'active' AND (due_at IS NULL OR due_at <= ${now})
  ORDER BY due_at NULLS FIRST LIMIT 1
  ON CONFLICT (experiment_key) DO UPDATE SET due_at = excluded.due_at WHERE watches.due_at <= ${now}
  RETURNING experiment_key AS "experimentKey", memory`;

type Claim = Omit<ExperimentWatch, 'dueAt'>;

/** Changes no row if a replica that began later has already been there, or the experiment has stopped. */
const remember = ({ experimentKey, memory: before }: Claim, memory: Memory) => sql`
  UPDATE experiment_watches SET memory = ${JSON.stringify(memory)}
  WHERE experiment_key = (SELECT key FROM experiments WHERE key = ${experimentKey} AND status = 'active' FOR SHARE)
    AND memory IS NOT DISTINCT FROM ${before && JSON.stringify(before)}::jsonb`;

/** Looks at the results of each active experiment, and announces what is new in them. */
@Injectable()
export class ResultsWatcher {
  constructor(
    private readonly database: Database,
    private readonly reader: TallyReader,
    private readonly writes: Writes,
    private readonly clock: Clock,
    jobs: Jobs,
  ) {
    jobs.every('watch-results', 1000, (job) => this.watchNext(job));
  }

  private async watchNext({ name }: Origin): Promise<boolean> {
    const claim = await this.database.run(name, (db) =>
      queryRow<Claim>(db, claimDue(this.clock.now())),
    );
    if (!claim) return false;
    const [experiment] = await this.database.run(name, (db) =>
      findExperiments(db, { key: claim.experimentKey }),
    );
    if (experiment && this.database.hasHeavyRoomFor(experiment.tenantId))
      await this.watch(name, experiment, claim);
    return true;
  }

  private async watch(name: string, experiment: Experiment, claim: Claim): Promise<void> {
    const writer = { name, tenantId: experiment.tenantId, subject: 'assay' };
    const reading = await this.reader.read(writer, experiment);
    if (reading.isCounting || !reading.quantiles) return;

    const now = this.clock.nowMs();
    const results = resultsOf(experiment, reading, undefined, now);
    const start = experiment.analysisStart?.getTime();
    const { memory, isNewAlarm, isNewRecommendation } = newsIn(
      results,
      start,
      claim.memory ?? {},
      now,
    );
    if (canonicalJson(memory) === canonicalJson(claim.memory)) return;

    const { recommendation, srm, units, variants } = results;
    await this.writes.run(writer, async (write) => {
      if ((await execute(write.db, remember(claim, memory))) === 0 || !claim.memory) return;
      if (isNewAlarm)
        await announce(write, experiment, 'sampleRatioAlarm', { p_value: srm.p_value, variants });
      if (isNewRecommendation)
        await announce(write, experiment, 'recommended', { ...recommendation, units });
    });
  }
}
