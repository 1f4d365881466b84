/**
 * A group of units, each with a value x and a weight y. A per-unit metric weighs every unit 1; a
 * per-event mean has a unit's sum as x and its number of events as y. The squares are taken about
 * the means, since raw ones lose the variance of large values.
 */
export interface Moments {
  n: number;
  meanX: number;
  meanY: number;
  sxx: number;
  syy: number;
  sxy: number;
}

const NONE: Moments = { n: 0, meanX: 0, meanY: 0, sxx: 0, syy: 0, sxy: 0 };

/** The moments of the groups taken together (Chan, Golub and LeVeque's update). */
export function pool(groups: Moments[]): Moments {
  return groups.reduce((a, b) => {
    if (a.n === 0 || b.n === 0) return a.n === 0 ? b : a;
    const n = a.n + b.n;
    const [dx, dy, cross] = [b.meanX - a.meanX, b.meanY - a.meanY, (a.n * b.n) / n];
    return {
      n,
      meanX: a.meanX + (dx * b.n) / n,
      meanY: a.meanY + (dy * b.n) / n,
      sxx: a.sxx + b.sxx + dx * dx * cross,
      syy: a.syy + b.syy + dy * dy * cross,
      sxy: a.sxy + b.sxy + dx * dy * cross,
    };
  }, NONE);
}

/** Σx / Σy, or `null` without any weight. */
export const meanOf = ({ n, meanX, meanY }: Moments): number | null =>
  n > 0 && meanY > 0 ? meanX / meanY : null;

/** By the delta method, which for equal weights is the sample variance over n. Needs two units. */
export function varianceOfMean({ n, meanX, meanY, sxx, syy, sxy }: Moments): number {
  const mean = meanX / meanY;
  const residual = sxx - 2 * mean * sxy + mean * mean * syy;
  // Identical values leave rounding error, not zero, and that must not pass for a tiny variance.
  const noise = 1e-12 * sxx + 1e-22 * n * meanX * meanX;
  return residual > noise ? residual / (n - 1) / n / (meanY * meanY) : 0;
}
