export { type Comparison, NO_COMPARISON, sequentialInterval, type Test } from './comparison';
export { compareJudged, judgedMeanOf, judgedUnit, judgeGain } from './judged';
export { compareMeans, type MeanOptions } from './means';
export { type Arm, contributorsOf, meanOf, type Shape } from './moments';
export {
  compareScores,
  fewestTelling,
  type Interval,
  meanInterval,
  type Pairs,
  shareInterval,
} from './paired';
export { type Plan, planErrors, planExperiment, type PlanInput } from './plan';
export {
  compareQuantiles,
  ladderFractions,
  quantileFractions,
  type QuantileSummary,
  summarizeQuantile,
} from './quantiles';
export { RunningSums, type UnitTotals } from './running-sums';
export { checkSampleRatio, type SampleRatio } from './sample-ratio';
export { ALPHA } from './sequential';
