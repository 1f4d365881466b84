// Experiments whose answers a model scores, and experts review in part.
import { compareJudged, judgedMeanOf, judgedUnit, judgeGain } from '../judged';
import type { Comparison, Pair } from '../comparison';
import { compareMeans } from '../means';
import type { Arm } from '../moments';
import { RunningSums } from '../running-sums';
import { Random } from './random';

type Side = keyof Pair<unknown>;

export interface JudgeScenario {
  /** The lift with which power is measured. */
  effect: number;
  /** The share of answers that experts review. */
  reviewed: number;
  /** The judge's score for an answer to which an expert would give `truth`. */
  judge(random: Random, truth: number, side: Side): number;
}

/** The share of the control's answers that experts find good. */
export const GOOD = 0.6;

const agreeing = (share: number) => (random: Random, truth: number) =>
  random.chance(share) ? truth : 1 - truth;

/** It passes so many of the variant's bad answers that its mean is 15 points too high. */
const favouring = (random: Random, truth: number, side: Side) =>
  side === 'variant' && !truth ? random.chance(0.15 / (1 - GOOD)) : truth;

export const JUDGES = {
  'favours the variant by 15 points': {
    effect: 0.25,
    reviewed: 0.05,
    judge: favouring,
  },
  'that, with 0.2% reviewed': {
    effect: 0.6,
    reviewed: 0.002,
    judge: favouring,
  },
  'agrees 90% of the time': { effect: 0.25, reviewed: 0.05, judge: agreeing(0.9) },
  'answers at random': { effect: 0.25, reviewed: 0.05, judge: agreeing(0.5) },
} satisfies Record<string, JudgeScenario>;

/** The same units, as the corrected metric and as the experts' own mean see them. */
export class JudgedArm {
  readonly judged: Arm = { units: 0, sums: new RunningSums() };
  readonly experts: Arm = { units: 0, sums: new RunningSums() };

  constructor(
    private readonly scenario: JudgeScenario,
    private readonly side: Side,
  ) {}

  /** A unit has two answers on average, and some units get better answers than others. */
  enter(random: Random, scale: number): void {
    const chance = GOOD * scale;
    const own = chance + Math.min(chance, 1 - chance) * (2 * random.uniform() - 1);
    const totals = { judged: 1 + random.count(1), scores: 0, reviewed: 0, corrections: 0 };
    let good = 0;
    for (let answer = 0; answer < totals.judged; answer++) {
      const truth = random.chance(own);
      const score = this.scenario.judge(random, truth, this.side);
      totals.scores += score;
      if (!random.chance(this.scenario.reviewed)) continue;
      totals.reviewed++;
      totals.corrections += truth - score;
      good += truth;
    }
    this.judged.units++;
    this.judged.sums.add(judgedUnit(totals), 1);
    this.experts.units++;
    if (totals.reviewed > 0)
      this.experts.sums.add(
        { x: good, y: totals.reviewed, preX: 0, preY: 0, contributes: true },
        1,
      );
  }
}

export const judgedArms = (scenario: JudgeScenario): Pair<JudgedArm> => ({
  control: new JudgedArm(scenario, 'control'),
  variant: new JudgedArm(scenario, 'variant'),
});

const seenAs = (strata: Pair<JudgedArm>[], view: 'judged' | 'experts') =>
  strata.map(({ control, variant }) => ({ control: control[view], variant: variant[view] }));

/** Three ways to read the same scores. */
export const READINGS = {
  corrected: (strata) => compareJudged(seenAs(strata, 'judged')),
  'judge alone': (strata) => compareMeans(seenAs(strata, 'judged'), { shape: 'ratio' }),
  'experts alone': (strata) => compareMeans(seenAs(strata, 'experts'), { shape: 'ratio' }),
} satisfies Record<string, (strata: Pair<JudgedArm>[]) => Comparison>;

export interface JudgeWorth {
  /** The corrected mean of the variant less its true mean, averaged over the runs. */
  bias: number;
  /** The share of runs whose 95% `fixed` interval holds the true difference. */
  coverage: number;
  /** The width of the sequential interval, over that of the experts' scores alone. */
  width: number;
  /** The share of their reviews that the judge saves the experts, for the same variance. */
  saved: number;
  /** The share of runs which say that the judge adds nothing. */
  warned: number;
}

/** What a judge is worth at the end of experiments with equal variants, split evenly. */
export function worthOf(
  scenario: JudgeScenario,
  { runs, units, seed }: Record<'runs' | 'units' | 'seed', number>,
): JudgeWorth {
  const random = new Random(seed);
  const widthOf = ({ sequential }: Comparison) =>
    sequential ? sequential.ci[1] - sequential.ci[0] : NaN;
  const worth = { bias: 0, coverage: 0, width: 0, saved: 0, warned: 0 };
  for (let run = 0; run < runs; run++) {
    const arms = judgedArms(scenario);
    for (let unit = 0; unit < units; unit++)
      arms[unit % 2 ? 'variant' : 'control'].enter(random, 1);
    const corrected = READINGS.corrected([arms]);
    const gain = judgeGain([arms.control, arms.variant]) ?? NaN;
    worth.bias += ((judgedMeanOf(arms.variant.judged).mean ?? NaN) - GOOD) / runs;
    worth.coverage += Number((corrected.fixed?.p_value ?? 0) >= 0.05) / runs;
    worth.width += widthOf(corrected) / widthOf(READINGS['experts alone']([arms])) / runs;
    worth.saved += gain / runs;
    worth.warned += Number(gain <= 0) / runs;
  }
  return worth;
}
