import { type Comparison, type Pair, sum } from '../comparison';
import { compareMeans } from '../means';
import type { Arm } from '../moments';
import { compareQuantiles, summarizeQuantile } from '../quantiles';
import { RunningSums } from '../running-sums';
import { checkSampleRatio } from '../sample-ratio';
import { ALPHA } from '../sequential';
import { judgedArms, type JudgedArm, type JudgeScenario, READINGS } from './judges';
import { Random } from './random';
import type { MeanScenario, QuantileScenario, Scenario } from './scenarios';

/** Allocation periods: each lasts `until` that part of the units, and gives the variant a `share`. */
export type Split = { until: number; share: number }[];

export const SPLITS = {
  '50/50': [{ until: 1, share: 0.5 }],
  '95/5': [{ until: 1, share: 0.05 }],
  '99/1': [{ until: 1, share: 0.01 }],
  ramp: [
    { until: 0.1, share: 0.01 },
    { until: 0.3, share: 0.1 },
    { until: 1, share: 0.5 },
  ],
} satisfies Record<string, Split>;

/** Each new period moves both arms by this much, which a pooled comparison takes for an effect. */
const DRIFT = -0.1;

interface Trials {
  split: Split;
  runs: number;
  units: number;
  seed: number;
  /** A look comes each time the units have grown by this share. */
  growth: number;
}

/** One simulated experiment. */
interface Run {
  enter(period: number, side: keyof Pair<unknown>): void;
  look(): boolean;
}

/** The share of runs in which any look says yes. */
function everRate({ split, runs, units, seed, growth }: Trials, start: (random: Random) => Run) {
  const random = new Random(seed);
  function ever(run: Run): boolean {
    let [entered, nextLook] = [0, 20];
    for (const [period, { until, share }] of split.entries())
      while (entered < until * units) {
        run.enter(period, random.chance(share) ? 'variant' : 'control');
        if (++entered < nextLook) continue;
        if (run.look()) return true;
        nextLook = Math.min(units, Math.ceil(entered * (1 + growth)));
      }
    return false;
  }
  return Array.from({ length: runs }, () => ever(start(random))).filter(Boolean).length / runs;
}

interface Experiment {
  enter(period: number, side: keyof Pair<unknown>, scale: number): void;
  compare(): Comparison;
}

function ofMeans(scenario: MeanScenario, random: Random, rule: typeof compareMeans): Experiment {
  const strata: Pair<Arm>[] = [];
  const empty = () => ({ units: 0, sums: new RunningSums() });
  return {
    enter(period, side, scale) {
      const arm = (strata[period] ??= { control: empty(), variant: empty() })[side];
      arm.units++;
      arm.sums.add(scenario.draw(random, scale), 1);
    },
    compare: () => rule(strata, scenario),
  };
}

function ofQuantiles(scenario: QuantileScenario, random: Random): Experiment {
  const strata: Pair<number[][]>[] = [];
  const summarize = ({ control, variant }: Pair<number[][]>) => ({
    control: summarizeQuantile(control, scenario.q),
    variant: summarizeQuantile(variant, scenario.q),
  });
  return {
    enter(period, side, scale) {
      (strata[period] ??= { control: [], variant: [] })[side].push(scenario.draw(random, scale));
    },
    compare: () => compareQuantiles(strata.map(summarize), scenario.q),
  };
}

const scaleOf = (period: number, side: keyof Pair<unknown>, lift: number, drift = DRIFT) =>
  (1 + drift * period) * (side === 'variant' ? 1 + lift : 1);

const hasFound = ({ sequential, difference }: Comparison, lift: number) =>
  sequential !== null && sequential.p_value < ALPHA && (difference ?? 0) * lift >= 0;

/**
 * The share of runs that ever find a difference, or ever prove the scenario's margin, when the
 * variant truly has this lift. With a lift, only a difference of the right sign counts.
 */
export function findingRate(
  scenario: Scenario,
  { lift, rule = compareMeans, ...trials }: Trials & { lift: number; rule?: typeof compareMeans },
): number {
  const { margin } = scenario;
  // A drift would move the true difference off the margin.
  const drift = margin === undefined ? DRIFT : 0;
  return everRate(trials, (random) => {
    const experiment =
      'q' in scenario ? ofQuantiles(scenario, random) : ofMeans(scenario, random, rule);
    return {
      enter: (period, side) => experiment.enter(period, side, scaleOf(period, side, lift, drift)),
      look() {
        const comparison = experiment.compare();
        if (margin === undefined) return hasFound(comparison, lift);
        return (comparison.sequential?.ci[1] ?? Infinity) < margin;
      },
    };
  });
}

/** As `findingRate`, for scores from a judge and from experts. */
export function judgedRate(
  scenario: JudgeScenario,
  { lift, reading, ...trials }: Trials & { lift: number; reading: keyof typeof READINGS },
): number {
  return everRate(trials, (random) => {
    const strata: Pair<JudgedArm>[] = [];
    return {
      enter: (period, side) =>
        (strata[period] ??= judgedArms(scenario))[side].enter(random, scaleOf(period, side, lift)),
      look: () => hasFound(READINGS[reading](strata), lift),
    };
  });
}

/** The share of runs that ever raise the sample-ratio alarm, when the variant loses some units. */
export function alarmRate({
  loss,
  rule = checkSampleRatio,
  ...trials
}: Trials & { loss: number; rule?: typeof checkSampleRatio }): number {
  return everRate(trials, (random) => {
    const periods = trials.split.map(({ share }) => ({ share, control: 0, variant: 0 }));
    return {
      enter(period, side) {
        const counts = periods[period];
        if (counts && !(side === 'variant' && random.chance(loss))) counts[side]++;
      },
      look: () =>
        rule(
          (['control', 'variant'] as const).map((side) => ({
            observed: sum(periods, (counts) => counts[side]),
            expected: sum(
              periods,
              ({ share, control, variant }) =>
                (control + variant) * (side === 'variant' ? share : 1 - share),
            ),
          })),
        ).alarm,
    };
  });
}
