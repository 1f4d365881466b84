// The gate: what two runs show, and what keeps them from showing that nothing got worse.
import { quote } from '@assay/files';
import { canonicalJson } from '@assay/platform';
import { ALPHA, compareScores, fewestTelling, type Pairs } from '@assay/statistics';
import type { Run } from '../run.entity';
import type { Counts } from '../runs.queries';
import {
  directionOf,
  guessAbout,
  isDirectionInDoubt,
  isTooMany,
  judgeStatusOf,
  type ScoreOptions,
  type ScoreSpec,
  withDirections,
} from '../scores';
import type { RunComparison, ScoreComparison } from './comparison.dto';

export interface SharedScore extends ScoreSpec {
  /** Its place among the run's scores, and among the baseline's. */
  at: [number, number];
}

export type Overlap = Pick<RunComparison, 'items' | 'changed' | 'onlyInRun' | 'onlyInBaseline'>;

export interface PairedValues extends Pairs {
  /** Items that have a value in the baseline only. */
  lost: number;
  /** And in the run only. */
  gained: number;
  mean: number | null;
  baselineMean: number | null;
}

export type CountedRun = Run & Counts;

export interface Evidence {
  run: CountedRun;
  baseline: CountedRun;
  overlap: Overlap;
  scores: (SharedScore & PairedValues)[];
}

export interface CompareOptions extends ScoreOptions {
  commonItems: boolean;
}

type Messages = (string | false)[];
const said = (messages: Messages): string[] => messages.filter((message) => message !== false);
const items = (count: number) => `${count} item${count === 1 ? '' : 's'}`;

const haveOneJudge = (run: Run, baseline: Run): boolean =>
  canonicalJson(run.judge) === canonicalJson(baseline.judge);

/** The scores that mean the same in both. The caller's word on a direction comes first, then the run's. */
export function sharedScores(run: Run, baseline: Run, options: ScoreOptions): SharedScore[] {
  return withDirections(run.scores, options).flatMap((spec, at) => {
    const otherAt = baseline.scores.findIndex(({ name }) => name === spec.name);
    const other = baseline.scores[otherAt];
    if (!other || options.ignore.includes(spec.name)) return [];
    if (spec.source === 'judge' && !haveOneJudge(run, baseline)) return [];
    return {
      ...spec,
      direction: spec.direction ?? other.direction,
      floor: other.floor === null ? null : spec.floor,
      at: [at, otherAt],
    };
  });
}

function differenceOfSets({ run, baseline, overlap }: Evidence): string | false {
  const setOf = ({ snapshot }: Run) =>
    snapshot === null ? 'the items approved then' : `the snapshot ${quote(snapshot)}`;
  const parts = said([
    overlap.onlyInRun > 0 && `${items(overlap.onlyInRun)} only in the run`,
    overlap.onlyInBaseline > 0 && `${items(overlap.onlyInBaseline)} only in the baseline`,
    overlap.changed > 0 && `${items(overlap.changed)} whose question or answers changed`,
  ]);
  return (
    parts.length > 0 &&
    `The runs are not over the same set: ${parts.join(', ')}. The run is of ${setOf(run)}, and the baseline of ${setOf(baseline)}.`
  );
}

/** The scores of `one` that are not compared, though nobody asked to ignore them. */
const unshared = (one: Run, { scores }: Evidence, { ignore }: ScoreOptions): ScoreSpec[] =>
  one.scores.filter(({ name }) => !ignore.includes(name) && !scores.some((s) => s.name === name));

const failures = ({ name, failed, failure }: CountedRun) =>
  `The judge gave no scores for ${items(failed)} of ${quote(name)} (${failure}).`;

const losses = ({ name, lost }: Evidence['scores'][number]) =>
  `${quote(name)} leaves out ${items(lost)} with a value in the baseline and none in the run.`;

const gaps = ({ name, gained }: Evidence['scores'][number]) =>
  `${quote(name)} leaves out ${items(gained)} with a value in the run and none in the baseline. Submit the baseline again, or ignore the score.`;

const holes = ({ name, missing }: CountedRun) =>
  `${quote(name)} has no output for ${items(missing)}.`;

const doubtAbout = (score: ScoreSpec) =>
  `${quote(score.name)} has clearly changed, and its name leaves open whether for the better. Settle it with the option higherIsBetter or lowerIsBetter.`;

/** What is amiss, each with whether it is grave enough to keep the run from passing. */
function* faultsIn(evidence: Evidence, options: CompareOptions): Generator<[string, boolean]> {
  const { run, baseline, scores } = evidence;
  const sets = differenceOfSets(evidence);
  const advice = 'Submit both on one snapshot, or accept this with the option commonItems.';
  if (sets) yield options.commonItems ? [sets, false] : [`${sets} ${advice}`, true];
  if (scores.every(({ count }) => count === 0)) yield ['No item has a score in both runs.', true];

  for (const { name, source } of unshared(baseline, evidence, options)) {
    const cause =
      source === 'judge' && run.judge
        ? "cannot be compared, because the judge's model, instructions or rubric changed"
        : 'is a score of the baseline, but not of the run';
    yield [`${quote(name)} ${cause}. Submit the baseline again, or ignore the score.`, true];
  }
  for (const { name } of unshared(run, evidence, options))
    if (!baseline.scores.some((other) => other.name === name))
      yield [`${quote(name)} is not compared, because the baseline does not have it.`, false];

  if (scores.some(({ source }) => source === 'judge'))
    for (const each of [run, baseline]) {
      if (each.pending > 0)
        yield [`The judge has yet to score ${items(each.pending)} of ${quote(each.name)}.`, true];
      if (each.failed > 0) yield [failures(each), judgeStatusOf(each) === 'failed'];
    }
  // The judge may leave an optional entry open, so there only its failures count.
  for (const score of scores)
    if (score.lost > 0)
      yield [
        losses(score),
        score.source === 'file' && isTooMany(score.lost, score.lost + score.count),
      ];
  for (const score of scores)
    if (score.source === 'file' && isTooMany(score.gained, score.gained + score.count))
      yield [gaps(score), true];

  // A run's missing outputs count against it, but a baseline's would count for it.
  if (run.missing > 0) yield [holes(run), false];
  if (isTooMany(baseline.missing, baseline.items))
    yield [`${holes(baseline)} That is too many for a baseline: submit it again.`, true];
  else if (baseline.missing > 0) yield [holes(baseline), false];
}

function compareEach(scores: Evidence['scores']): [string, ScoreComparison][] {
  const tests = compareScores(scores);
  return tests.map((test, at) => {
    const score = scores[at] as (typeof scores)[number];
    const direction = directionOf(score);
    const sign = direction === 'higher' ? 1 : -1;
    const better = score.differences.filter((each) => each * sign > 0).length;
    const leaning = test.difference * sign > 0 ? 'better' : 'worse';
    const comparison: ScoreComparison = {
      direction,
      items: score.count,
      mean: score.mean as number,
      baselineMean: score.baselineMean as number,
      ...test,
      better,
      worse: score.differences.length - better,
      shown: test.pValue <= ALPHA ? leaning : null,
    };
    return [score.name, comparison];
  });
}

export function compare(
  evidence: Evidence,
  options: CompareOptions,
): Omit<RunComparison, 'worseItems'> {
  const paired = evidence.scores.filter(({ count }) => count > 0);
  const scores = compareEach(paired);
  const faults = [...faultsIn(evidence, options)];
  const doubtful = paired.filter(
    (score, at) => scores[at]?.[1].shown === 'better' && isDirectionInDoubt(score),
  );
  const reasons = said([
    ...faults.map(([message, isGrave]) => isGrave && message),
    ...doubtful.map(doubtAbout),
  ]);
  const fewest = fewestTelling(paired.length);
  const warnings = said([
    ...faults.map(([message, isGrave]) => !isGrave && message),
    ...paired.map((score) => score.direction === null && guessAbout(score)),
    paired.length > 0 &&
      evidence.overlap.items < fewest &&
      `With fewer than ${fewest} items, a run that is worse on every item and score is not shown to be worse.`,
  ]);
  const unlessWorse = reasons.length > 0 ? 'inconclusive' : 'not_worse';
  return {
    run: evidence.run.name,
    baseline: evidence.baseline.name,
    verdict: scores.some(([, { shown }]) => shown === 'worse') ? 'worse' : unlessWorse,
    reasons,
    warnings,
    ...evidence.overlap,
    scores: Object.fromEntries(scores),
  };
}
