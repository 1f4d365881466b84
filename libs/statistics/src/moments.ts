import { type Field, ONE, RunningSums } from './running-sums';

/** `per_unit` is Σx over the number of units. `ratio` is Σx / Σy. */
export type Shape = 'per_unit' | 'ratio';

export interface Arm {
  /** All of them, also those whose totals are zero and are not in `sums`. */
  units: number;
  sums: RunningSums;
}

/** A numerator and its denominator. */
type Ratio = readonly [Field, Field];
export const DURING: Ratio = ['x', 'y'];
export const BEFORE: Ratio = ['preX', 'preY'];

/** Values that differ by less than this share of their size differ only by rounding. */
const ROUNDING = 1e-11;

/** Either integer may be beyond the range of a double while their quotient is not. */
function quotient(top: bigint, bottom: bigint): number {
  const [a, b] = [Number(top), Number(bottom)];
  return Number.isFinite(a) && Number.isFinite(b) ? a / b : quotient(top >> 64n, bottom >> 64n);
}

export const together = (arms: Arm[]): Arm => ({
  units: arms.reduce((total, { units }) => total + units, 0),
  sums: arms.reduce((total, { sums }) => total.merge(sums), new RunningSums()),
});

export const contributorsOf = (arm: Arm, shape: Shape): number =>
  shape === 'per_unit' ? arm.units : arm.sums.contributors;

/** `null` without any unit or weight. */
export const meanOf = (arm: Arm, shape: Shape): number | null =>
  new Moments(arm, shape).mean(DURING);

/** Reads an arm's sums. A per-unit mean is a ratio in which every unit weighs 1. */
export class Moments {
  readonly contributors: number;

  constructor(
    private readonly arm: Arm,
    private readonly shape: Shape,
  ) {
    this.contributors = contributorsOf(arm, shape);
  }

  mean([top, bottom]: Ratio): number | null {
    const weight = this.sum(bottom);
    return weight > 0n ? quotient(this.sum(top), weight) : null;
  }

  /** Kish's: how many units of equal weight would be as informative. Few, if one unit dominates. */
  effectiveUnits([, bottom]: Ratio): number {
    if (this.shape === 'per_unit') return this.arm.units;
    const weight = this.sum(bottom);
    return weight > 0n ? quotient(weight * weight, this.product(bottom, bottom)) : 0;
  }

  /** Of two means, by the delta method. The subtraction is done in integers, so no digit is lost. */
  covariance([x, y]: Ratio, [u, v]: Ratio): number {
    const [sumX, sumY, sumU, sumV] = [this.sum(x), this.sum(y), this.sum(u), this.sum(v)];
    const residuals =
      sumY * (sumV * this.product(x, u) - sumU * this.product(x, v)) -
      sumX * (sumV * this.product(y, u) - sumU * this.product(y, v));
    const weights = sumY * sumV;
    return (quotient(residuals, weights * weights) * this.contributors) / (this.contributors - 1);
  }

  /** Of a mean. Needs two contributing units and some weight. */
  variance(ratio: Ratio): number {
    const variance = this.covariance(ratio, ratio);
    // Three events of 0.1 do not add up to 0.3, and that must not pass for a tiny variance.
    const noise = (ROUNDING * (this.mean(ratio) ?? 0)) ** 2 / this.contributors;
    return variance > noise ? variance : 0;
  }

  /** True of any values from 0 to 1, and of few others whose mean is near 1. */
  get looksLikeShare(): boolean {
    return this.product('x', 'x') <= this.product('x', 'y');
  }

  private isOne(field: Field): boolean {
    return this.shape === 'per_unit' && (field === 'y' || field === 'preY');
  }

  private sum(field: Field): bigint {
    return this.isOne(field) ? BigInt(this.arm.units) * ONE : this.arm.sums.sum(field);
  }

  private product(first: Field, second: Field): bigint {
    if (this.isOne(first)) return this.sum(second) * ONE;
    if (this.isOne(second)) return this.sum(first) * ONE;
    return this.arm.sums.product(first, second);
  }
}
