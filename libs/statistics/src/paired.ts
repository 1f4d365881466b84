// Two runs over the same items, looked at once.
import tQuantile from '@stdlib/stats-base-dists-t-quantile';
import { ALPHA } from './sequential';
import { signFlipPValue } from './sign-flips';

const Z_95 = 1.959963984540054;

export type Interval = [lower: number, upper: number];

export interface Sample {
  count: number;
  mean: number;
  /** With `count - 1` as its divisor. */
  variance: number;
}

export interface Pairs {
  /** All of them, the equal ones too. At least one. */
  count: number;
  /** Of the pairs that are not equal. */
  differences: number[];
  /** How far a pair could differ. It is used only if none does. */
  reach: number;
}

export interface PairedTest {
  difference: number;
  ci: Interval;
  /** Two-sided. */
  pValue: number;
}

const total = (values: number[]) => values.reduce((sum, value) => sum + value, 0);

/** Student's 95% interval, of at least two values. */
export function meanInterval({ count, mean, variance }: Sample): Interval {
  const reach = tQuantile(1 - ALPHA / 2, count - 1) * Math.sqrt(variance / count);
  return [mean - reach, mean + reach];
}

/** Wilson's 95% interval, for the mean of values that are all 0 or 1. */
export function shareInterval({ count, mean }: Omit<Sample, 'variance'>): Interval {
  const weight = Z_95 ** 2 / count;
  const middle = (mean + weight / 2) / (1 + weight);
  const reach = Math.sqrt(weight * (mean * (1 - mean) + weight / 4)) / (1 + weight);
  return [mean === 0 ? 0 : middle - reach, mean === 1 ? 1 : middle + reach];
}

/**
 * The interval is Student's, after adding two pairs that differ as much as any, one each way.
 * Without them, a few pairs that happen to differ alike would seem to leave no doubt.
 */
export function comparePairs({ count, differences, reach }: Pairs): PairedTest {
  const largest = differences.reduce((most, each) => Math.max(most, Math.abs(each)), 0) || reach;
  const padded = [...differences, largest, -largest];
  const mean = total(differences) / (count + 2);
  const squares =
    total(padded.map((each) => (each - mean) ** 2)) + (count - differences.length) * mean ** 2;
  return {
    difference: total(differences) / count,
    ci: meanInterval({ count: count + 2, mean, variance: squares / (count + 1) }),
    pValue: signFlipPValue(differences),
  };
}

/** Holm's correction. The chance that any true null is then below α is at most α. */
export function adjustPValues(pValues: number[]): number[] {
  const inOrder = pValues.toSorted((a, b) => a - b);
  let highest = 0;
  const adjusted = inOrder.map(
    (pValue, rank) => (highest = Math.max(highest, Math.min(1, pValue * (inOrder.length - rank)))),
  );
  return pValues.map((pValue) => adjusted[inOrder.indexOf(pValue)] as number);
}

/** Compares the pairs of several scores, and corrects the p-values for their number. */
export function compareScores(scores: Pairs[]): PairedTest[] {
  const tests = scores.map(comparePairs);
  // A score on which no pair differs cannot raise a false alarm, so the others need not pay for it.
  const open = tests.filter((_, at) => scores[at]?.differences.length);
  const adjusted = adjustPValues(open.map(({ pValue }) => pValue));
  return tests.map((test) => ({ ...test, pValue: adjusted[open.indexOf(test)] ?? 1 }));
}

/** The fewest pairs that must differ for any of so many scores to be significant. */
export const fewestTelling = (scores: number): number => Math.ceil(Math.log2((2 * scores) / ALPHA));
