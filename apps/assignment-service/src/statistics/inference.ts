import tCdf from '@stdlib/stats-base-dists-t-cdf';
import tQuantile from '@stdlib/stats-base-dists-t-quantile';

export const ALPHA = 0.05;

/** The sequential interval is at its tightest near this many units. */
const TUNED_FOR_UNITS = 5000;
const RHO_SQUARED = (-2 * Math.log(ALPHA) + Math.log(1 - 2 * Math.log(ALPHA))) / TUNED_FOR_UNITS;

export interface Estimate {
  difference: number;
  standardError: number;
  degreesOfFreedom: number;
  /** In both arms. */
  units: number;
}

export interface Test {
  ci: [low: number, high: number];
  p_value: number;
}

const around = (difference: number, halfWidth: number): Test['ci'] => [
  difference - halfWidth,
  difference + halfWidth,
];

/** Welch's t-test: valid if one looks once, at a size fixed beforehand. */
export function fixedTest({ difference, standardError, degreesOfFreedom }: Estimate): Test {
  return {
    ci: around(difference, standardError * tQuantile(1 - ALPHA / 2, degreesOfFreedom)),
    p_value: 2 * tCdf(-Math.abs(difference / standardError), degreesOfFreedom),
  };
}

/** The asymptotic confidence sequence of Waudby-Smith et al. (arXiv:2103.06476): valid at every look. */
export function sequentialTest({ difference, standardError, units }: Estimate): Test {
  const k = units * RHO_SQUARED + 1;
  const z = difference / standardError;
  return {
    ci: around(difference, standardError * Math.sqrt((k / (k - 1)) * Math.log(k / ALPHA ** 2))),
    p_value: Math.min(1, Math.sqrt(k) * Math.exp((-(z ** 2) * (k - 1)) / (2 * k))),
  };
}
