import chiSquareCdf from '@stdlib/stats-base-dists-chisquare-cdf';

const ALARM_BELOW = 0.001;

export interface SampleRatio {
  p_value: number | null;
  alarm: boolean;
}

/** Pearson's chi-square test of whether the units fell into the variants as they were allocated. */
export function checkSampleRatio(arms: { observed: number; expected: number }[]): SampleRatio {
  if (arms.some(({ observed, expected }) => observed > 0 && expected === 0))
    return { p_value: 0, alarm: true };
  const open = arms.filter(({ expected }) => expected > 0);
  if (open.length < 2) return { p_value: null, alarm: false };
  const statistic = open.reduce(
    (total, { observed, expected }) => total + (observed - expected) ** 2 / expected,
    0,
  );
  const p_value = 1 - chiSquareCdf(statistic, open.length - 1);
  return { p_value, alarm: p_value < ALARM_BELOW };
}
