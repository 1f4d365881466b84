import { compareJudged, judgedMeanOf, judgeGain } from '@assay/statistics';
import type { Metric } from '../../experiments/metric';
import { checksOn, indexIn } from '../../tallies/plan';
import type { Reading } from '../../tallies/tally-reader';
import { type Arm, dailyOf, type Method, sampleOf, strataOf } from './method';

export function byJudge(metric: Metric, measure: number, { plan }: Reading): Method {
  const checks = checksOn(metric);
  const alone = indexIn(plan, checks.expertsAlone);
  const samplesOf = ({ total }: Arm) => ({
    judged: sampleOf(measure, total),
    experts: sampleOf(alone, total),
  });
  return {
    describe(arm) {
      const { judged } = samplesOf(arm);
      const { mean, judgeMean, reviewed } = judgedMeanOf(judged);
      return {
        mean,
        contributors: judged.sums.contributors,
        daily: dailyOf(measure, arm, (sample) => judgedMeanOf(sample).mean),
        judged: {
          judgeMean,
          reviewed,
          unpaired: (arm.total.events[alone] ?? 0) - reviewed,
          unscored: arm.total.events[indexIn(plan, checks.unscored)] ?? 0,
        },
      };
    },
    compare: (control, variant, alpha) => ({
      ...compareJudged(strataOf(measure, control, variant), alpha),
      variance_reduction: judgeGain([samplesOf(control), samplesOf(variant)]),
    }),
  };
}
