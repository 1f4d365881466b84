import {
  combine,
  type Comparison,
  type Estimate,
  independent,
  type Pair,
  type Spread,
  untested,
} from './comparison';
import { MIN_UNITS } from './sequential';

/** One arm's events in one period. A unit's "below" is its number of events at or below `value`. */
export interface QuantileSummary {
  /** Those with at least one event. */
  units: number;
  events: number;
  /** `percentile_cont` at the three `quantileFractions`. */
  value: number;
  lower: number;
  upper: number;
  /** `percentile_cont` at each of the `ladderFractions`, in their order. */
  ladder: number[];
  sumBelow: number;
  sumBelowSquared: number;
  sumBelowTimesEvents: number;
  sumEventsSquared: number;
}

/** The standard normal distribution's 97.5th percentile. */
const Z = 1.959963984540054;

/** Distances from the quantile, in standard errors of its rank among independent events. */
const RUNGS = [3, 3.5, 4, 5, 6, 7.5, 9, 12, 16, 24, 40, 64];

/** The sequential test reads the ladder this many standard errors out, allowing for clusters. */
const REACH = 3;

/** Events needed on the thinner side of the quantile, counted as if they were independent. */
const MIN_BEYOND = 10;

const rankError = (q: number, events: number) => Math.sqrt((q * (1 - q)) / Math.max(1, events));

function fractionAt(q: number, events: number, errors: number): number {
  if (!(q > 0 && q < 1)) throw new RangeError(`A quantile must be between 0 and 1: ${q}`);
  return Math.min(1, Math.max(0, q + errors * rankError(q, events)));
}

export const quantileFractions = (
  q: number,
  events: number,
): [value: number, lower: number, upper: number] => [
  q,
  fractionAt(q, events, -Z),
  fractionAt(q, events, Z),
];

/**
 * Fractions ever further below the quantile, and then ever further above it. How far out the test
 * must look depends on how alike a unit's events are, which is known only after the second pass.
 */
export const ladderFractions = (q: number, events: number): number[] =>
  [-1, 1].flatMap((side) => RUNGS.map((rung) => fractionAt(q, events, side * rung)));

/** What the two passes in SQL must give. Without any event, every figure is 0. */
export function summarizeQuantile(valuesByUnit: number[][], q: number): QuantileSummary {
  const events = valuesByUnit.reduce((total, values) => total + values.length, 0);
  const sorted = new Float64Array(events);
  let filled = 0;
  for (const values of valuesByUnit) for (const each of values) sorted[filled++] = each;
  sorted.sort();
  const percentile = (fraction: number) => {
    const position = fraction * (events - 1);
    const [before, after] = [sorted[Math.floor(position)] ?? 0, sorted[Math.ceil(position)] ?? 0];
    return before + (after - before) * (position - Math.floor(position));
  };
  const [, lower, upper] = quantileFractions(q, events);
  const summary = {
    units: 0,
    events,
    value: percentile(q),
    lower: percentile(lower),
    upper: percentile(upper),
    ladder: ladderFractions(q, events).map(percentile),
    sumBelow: 0,
    sumBelowSquared: 0,
    sumBelowTimesEvents: 0,
    sumEventsSquared: 0,
  };
  for (const values of valuesByUnit) {
    let below = 0;
    for (const each of values) if (each <= summary.value) below++;
    if (values.length > 0) summary.units++;
    summary.sumBelow += below;
    summary.sumBelowSquared += below ** 2;
    summary.sumBelowTimesEvents += below * values.length;
    summary.sumEventsSquared += values.length ** 2;
  }
  return summary;
}

/** Of the share of events at or below the quantile, by the delta method over units. */
function shareVariance(arm: QuantileSummary): number {
  const share = arm.sumBelow / arm.events;
  const residuals =
    arm.sumBelowSquared - 2 * share * arm.sumBelowTimesEvents + share ** 2 * arm.sumEventsSquared;
  return ((Math.max(0, residuals) / arm.events ** 2) * arm.units) / (arm.units - 1);
}

/** How many other events an event shares its unit with, on average. */
const siblingsOf = (arm: QuantileSummary) => arm.sumEventsSquared / arm.events - 1;

/** From 0, where a unit's events are independent, to 1, where they all fall on the same side. */
function likenessOf(arm: QuantileSummary): number {
  if (siblingsOf(arm) <= 0) return 0;
  const share = arm.sumBelow / arm.events;
  // Ties at the top leave nothing to measure it by.
  if (share === 1) return 1;
  const inflation = (shareVariance(arm) * arm.events) / (share * (1 - share));
  return Math.max(0, (inflation - 1) / siblingsOf(arm));
}

/**
 * By how much clusters multiply the variance of each arm's rank. A small arm that has met no slow
 * unit yet takes its events for independent, so it gets at least the likeness of both arms.
 */
function inflationsOf({ control, variant }: Pair<QuantileSummary>): Pair<number> {
  const pooled =
    (likenessOf(control) * control.units + likenessOf(variant) * variant.units) /
    (control.units + variant.units);
  const of = (arm: QuantileSummary) => 1 + siblingsOf(arm) * Math.max(pooled, likenessOf(arm));
  return { control: of(control), variant: of(variant) };
}

/**
 * The quantile's variance towards one side, from the steepest rise within reach. Near a tie or a
 * gap, such as that between answers and timeouts, the values are flat and then jump.
 */
function sidedVariance(arm: QuantileSummary, inflation: number, side: 'down' | 'up'): number {
  const values = side === 'down' ? arm.ladder : arm.ladder.slice(RUNGS.length);
  let error = 0;
  for (const [position, rung] of RUNGS.entries()) {
    const errors = rung / Math.sqrt(inflation);
    const distance = Math.abs((values[position] ?? NaN) - arm.value);
    // The first rung past the reach may be past the last event too, so the one before it counts.
    error = Math.max(error, distance / Math.max(errors, REACH));
    if (errors >= REACH) return error ** 2;
    if (position === RUNGS.length - 1) error = distance / errors;
  }
  return error ** 2;
}

/** The slope between `lower` and `upper` turns the variance of the rank into that of the value. */
const bracketVariance = (arm: QuantileSummary, q: number) =>
  (((arm.upper - arm.lower) / (2 * Z * rankError(q, arm.events))) ** 2 *
    shareVariance(arm) *
    (arm.events - 1)) /
  arm.events;

const gapOf = ({ control, variant }: Pair<QuantileSummary>) => ({
  units: { control: control.units, variant: variant.units },
  difference: variant.value - control.value,
  baseline: control.value,
});

const larger = (a: Spread, b: Spread) => (a.difference > b.difference ? a : b);

function estimate(stratum: Pair<QuantileSummary>, q: number): Estimate {
  const { control, variant } = stratum;
  const gap = gapOf(stratum);
  const inflations = inflationsOf(stratum);
  const units = control.units + variant.units;
  // What the two arms taken as one sample would give if neither varied at all.
  const between = independent({
    control: (gap.difference / units) ** 2 * variant.units,
    variant: (gap.difference / units) ** 2 * control.units,
  });
  const towards = (ofControl: 'down' | 'up', ofVariant: 'down' | 'up') =>
    larger(
      between,
      independent({
        control: sidedVariance(control, inflations.control, ofControl),
        variant: sidedVariance(variant, inflations.variant, ofVariant),
      }),
    );
  const [low, high] = [towards('up', 'down'), towards('down', 'up')];
  const own = { control: bracketVariance(control, q), variant: bracketVariance(variant, q) };
  const fallsBack = own.control === 0 || own.variant === 0;
  const fixed = fallsBack ? larger(independent(own), larger(low, high)) : independent(own);
  const parts = fallsBack
    ? [{ variance: fixed.difference, degreesOfFreedom: units - 2 }]
    : [
        { variance: own.control, degreesOfFreedom: control.units - 1 },
        { variance: own.variant, degreesOfFreedom: variant.units - 1 },
      ];
  return { ...gap, fixed, parts, low, high };
}

/** Compares the q-th quantile of events, given one stratum for each allocation period. */
export function compareQuantiles(
  all: Pair<QuantileSummary>[],
  q: number,
  alpha?: number,
): Comparison {
  const every = (stratum: Pair<QuantileSummary>, test: (arm: QuantileSummary) => boolean) =>
    test(stratum.control) && test(stratum.variant);
  const seen = all.filter((stratum) => every(stratum, ({ events }) => events > 0));
  if (!seen.every((stratum) => every(stratum, ({ ladder }) => ladder.length === 2 * RUNGS.length)))
    throw new RangeError('A ladder needs one value for each of ladderFractions');

  const bracketed = seen.filter((stratum) =>
    every(stratum, ({ units, events }) => {
      const [, lower, upper] = quantileFractions(q, events);
      return units >= 2 && lower > 0 && upper < 1;
    }),
  );
  const large = bracketed.filter((stratum) => {
    const inflations = inflationsOf(stratum);
    return (['control', 'variant'] as const).every(
      (side) =>
        stratum[side].units >= MIN_UNITS &&
        (stratum[side].events * Math.min(q, 1 - q)) / inflations[side] >= MIN_BEYOND,
    );
  });
  if (bracketed.length === 0) return untested(seen.map(gapOf));
  return combine(
    (large.length > 0 ? large : bracketed).map((stratum) => estimate(stratum, q)),
    { sequential: large.length > 0, alpha },
  );
}
