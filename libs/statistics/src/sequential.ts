// The asymptotic confidence sequence of Waudby-Smith et al. (arXiv:2103.06476): valid at every look.

export const ALPHA = 0.05;

/** The sequential test needs this many contributing units in each arm. */
export const MIN_UNITS = 10;

/** The standard normal distribution's 80th percentile, for 80% power. */
export const Z_POWER = 0.8416212335729143;

/** The interval is at its tightest near this many units. */
const TUNED_FOR_UNITS = 5000;
const RHO_SQUARED = (-2 * Math.log(ALPHA) + Math.log(1 - 2 * Math.log(ALPHA))) / TUNED_FOR_UNITS;

/** How many standard errors the interval reaches, with so many units in both arms together. */
export function criticalValue(units: number, alpha: number): number {
  const k = units * RHO_SQUARED + 1;
  return Math.sqrt((k / (k - 1)) * (Math.log(k) - 2 * Math.log(alpha)));
}

/** The level at which `criticalValue` is z. */
export function sequentialPValue(units: number, z: number): number {
  const k = units * RHO_SQUARED + 1;
  return Math.min(1, Math.sqrt(k) * Math.exp((-(z ** 2) * (k - 1)) / (2 * k)));
}
