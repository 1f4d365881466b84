import { compareMeans, RunningSums } from '.';

export const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
export const repeat = (count, value) => times(count, () => value);
export const shareOf = (trials, trial) => times(trials, trial).filter(Boolean).length / trials;

/** From a number, or from some of a unit's totals. */
export function unit(given) {
  const totals = { y: 0, preX: 0, preY: 0, ...(typeof given === 'number' ? { x: given } : given) };
  return { contributes: totals.x !== 0 || totals.y !== 0, ...totals };
}

export const arm = (units) => ({
  units: units.length,
  sums: units.reduce((sums, each) => sums.add(unit(each), 1), new RunningSums()),
});

/** An arm of so many units, of which some have a 1. */
export const rate = (hits, units) => ({ ...arm(repeat(hits, 1)), units });

export const compareUnits = (control, variant, options = {}) =>
  compareMeans([{ control: arm(control), variant: arm(variant) }], {
    shape: 'per_unit',
    ...options,
  });
