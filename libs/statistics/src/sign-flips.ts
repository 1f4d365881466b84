import chiSquareCdf from '@stdlib/stats-base-dists-chisquare-cdf';

/** Up to this many differences, every pattern of signs is counted. */
const EXACT_UP_TO = 300;
/** The sizes are rounded to whole steps, of which they have about so many together. */
const STEPS = 16_384;
/** The normal distribution suits a sum whose variance is that of so many of its largest term. */
const EVEN_ENOUGH = 20;
/** Of the terms that are too large for that, so many have their signs counted. */
const MAX_OUTLIERS = 12;

const total = (values: number[]) => values.reduce((sum, value) => sum + value, 0);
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

/**
 * The rounding looks at no sign, so the test of the rounded sizes is exact too. Each size is at
 * least a step, or one huge difference would erase all the others.
 */
function counted(differences: number[]): number {
  const whole = differences.reduce((sum, each) => sum + Math.abs(each), 0);
  const steps = differences.map((each) =>
    Math.max(1, Math.round((Math.abs(each) / whole) * STEPS)),
  );
  const unit = steps.reduce(gcd);
  const sizes = steps.map((size) => size / unit);
  const sideOf = (sign: number) =>
    sizes.reduce((sum, size, at) => sum + ((differences[at] as number) * sign > 0 ? size : 0), 0);
  return Math.min(1, 2 * chanceOfAtMost(sizes, Math.min(sideOf(1), sideOf(-1))));
}

function normalAbove(z: number): number {
  const tail = (1 - chiSquareCdf(z ** 2, 1)) / 2;
  return z < 0 ? 1 - tail : tail;
}

/** The variance of their sum under random signs, in units of the first one's. */
const spreadOf = (terms: number[]) =>
  total(terms.map((each) => (each / (terms[0] as number)) ** 2));

/**
 * Counts the signs of the few differences that dwarf the rest, and takes the sum of the rest to be
 * normal, with a correction for continuity as in McNemar's test.
 */
function approximated(differences: number[]): number {
  const side = total(differences) < 0 ? -1 : 1;
  const rest = differences.map((each) => each * side).sort((a, b) => Math.abs(b) - Math.abs(a));
  // For each pattern of the outliers' signs, what the rest must make up for.
  let shortfalls = [0];
  for (let taken = 0; taken < MAX_OUTLIERS && spreadOf(rest) < EVEN_ENOUGH; taken++) {
    const outlier = rest.shift() as number;
    shortfalls = shortfalls.flatMap((each) => [each, each + 2 * outlier]);
  }
  const deviation = Math.abs(rest[0] as number) * Math.sqrt(spreadOf(rest));
  const sum = total(rest) - Math.abs(rest.at(-1) as number);
  const chances = shortfalls.map((each) => normalAbove((sum + each) / deviation));
  return Math.min(1, (2 * total(chances)) / chances.length);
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
