import chiSquareCdf from '@stdlib/stats-base-dists-chisquare-cdf';

/** Up to this many differences, every pattern of signs is counted. */
const EXACT_UP_TO = 300;
/** The sizes are rounded to whole steps, of which they have about so many together. */
const STEPS = 16_384;

const gcd = (a: number, b: number): number => (b === 0 ? a : gcd(b, a % b));

/** The chance that a random subset of the whole numbers adds up to at most `limit`. */
function chanceOfAtMost(sizes: number[], limit: number): number {
  const chances = new Float64Array(limit + 1);
  chances[0] = 2 ** -sizes.length;
  for (const size of sizes)
    for (let sum = limit; sum >= size; sum--)
      chances[sum] = (chances[sum] as number) + (chances[sum - size] as number);
  return chances.reduce((sum, chance) => sum + chance, 0);
}

/** The rounding looks at no sign, so the test of the rounded sizes is exact too. */
function counted(differences: number[]): number {
  const whole = differences.reduce((sum, each) => sum + Math.abs(each), 0);
  const steps = differences.map((each) => Math.round((Math.abs(each) / whole) * STEPS));
  const unit = steps.reduce(gcd);
  const sizes = steps.map((size) => size / unit);
  const sideOf = (sign: number) =>
    sizes.reduce((sum, size, at) => sum + ((differences[at] as number) * sign > 0 ? size : 0), 0);
  return Math.min(1, 2 * chanceOfAtMost(sizes, Math.min(sideOf(1), sideOf(-1))));
}

/** With a correction for continuity, as in McNemar's test. */
function approximated(differences: number[]): number {
  let [sum, squares, smallest] = [0, 0, Infinity];
  for (const each of differences) {
    sum += each;
    squares += each ** 2;
    smallest = Math.min(smallest, Math.abs(each));
  }
  return 1 - chiSquareCdf(Math.max(0, Math.abs(sum) - smallest) ** 2 / squares, 1);
}

/**
 * The chance of a sum as far from zero, if each difference were as likely to have the other sign.
 * That holds for two runs of one system, whatever the scores' distribution and however few differ.
 * For scores of 0 and 1 it is McNemar's exact test. No difference may be zero.
 */
export function signFlipPValue(differences: number[]): number {
  if (differences.length === 0) return 1;
  return differences.length <= EXACT_UP_TO ? counted(differences) : approximated(differences);
}
