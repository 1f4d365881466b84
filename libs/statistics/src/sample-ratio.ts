import chiSquareCdf from '@stdlib/stats-base-dists-chisquare-cdf';
import { sum } from './comparison';

/** The most that a sound experiment risks an alarm, however long it is watched. */
const FALSE_ALARMS = 0.01;

/** Of the Dirichlet priors, in units. The first catches a gross fault early, the last a slight one. */
const CONCENTRATIONS = [10, 100, 1000];

export interface SampleRatio {
  p_value: number | null;
  alarm: boolean;
}

interface Count {
  observed: number;
  expected: number;
}

/** Stirling's series, which is good to ten digits from 10 up. */
function logGamma(x: number): number {
  if (x < 10) return logGamma(x + 1) - Math.log(x);
  const series = 1 / (12 * x) - 1 / (360 * x ** 3) + 1 / (1260 * x ** 5);
  return (x - 0.5) * Math.log(x) - x + Math.log(2 * Math.PI) / 2 + series;
}

/** How much likelier the counts are under some split near the allocation than under it exactly. */
function bayesFactor(arms: Count[], concentration: number): number {
  const whole = sum(arms, ({ expected }) => expected);
  const units = sum(arms, ({ observed }) => observed);
  const ofArms = sum(arms, ({ observed, expected }) => {
    const prior = (concentration * expected) / whole;
    return logGamma(prior + observed) - logGamma(prior) - observed * Math.log(expected / whole);
  });
  return Math.exp(ofArms + logGamma(concentration) - logGamma(concentration + units));
}

/**
 * Whether the units fell into the variants as they were allocated. `p_value` is Pearson's, for one
 * look. The alarm is Lindon and Malek's test (arXiv:2011.03567), which holds at every look.
 */
export function checkSampleRatio(arms: Count[]): SampleRatio {
  if (arms.some(({ observed, expected }) => observed > 0 && expected === 0))
    return { p_value: 0, alarm: true };
  const open = arms.filter(({ expected }) => expected > 0);
  if (open.length < 2) return { p_value: null, alarm: false };
  const statistic = sum(open, ({ observed, expected }) => (observed - expected) ** 2 / expected);
  const odds = sum(CONCENTRATIONS, (each) => bayesFactor(open, each)) / CONCENTRATIONS.length;
  return { p_value: 1 - chiSquareCdf(statistic, open.length - 1), alarm: odds >= 1 / FALSE_ALARMS };
}
