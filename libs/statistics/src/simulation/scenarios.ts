import type { MeanOptions } from '../means';
import type { UnitTotals } from '../running-sums';
import type { Random } from './random';

interface Common {
  /** The lift with which power is measured. */
  effect: number;
  /**
   * For a claim that a rise is below a margin. The false claims are counted at a lift that equals
   * the margin, and power at no lift.
   */
  margin?: number;
}

/** `scale` is 1 in the control, and multiplies the metric's true value. */
export interface MeanScenario extends Common, MeanOptions {
  draw(random: Random, scale: number): UnitTotals;
}

export interface QuantileScenario extends Common {
  q: number;
  draw(random: Random, scale: number): number[];
}

export type Scenario = MeanScenario | QuantileScenario;

const perUnit = (x: number, preX = 0) => ({ x, y: 0, preX, preY: 0, contributes: true });
const ratio = (x: number, y: number, preX = 0, preY = 0) => ({
  x,
  y,
  preX,
  preY,
  contributes: x !== 0 || y !== 0,
});

const purchase = (random: Random, chance: number) =>
  random.chance(chance) && 100 * random.logNormal(1);

/** The total of so many events, which vary around the unit's own level. */
const totalOf = (random: Random, events: number, level: number) =>
  events && events * level * random.logNormal(0.8 / Math.sqrt(events));

function eventsOf(random: Random, draw: () => number): number[] {
  const values = [draw()];
  for (let more = random.count(2); more > 0; more--) values.push(draw());
  return values;
}

function latencies(random: Random, scale: number): number[] {
  const own = 800 * scale * random.logNormal(0.5);
  return eventsOf(random, () => own * (0.5 - Math.log(random.uniform()) / 2));
}

/** Timeouts come in bunches: a unit has either none, or half of its events. */
function withTimeouts(random: Random, share: number): number[] {
  const risk = random.chance(2 * share) / 2;
  return eventsOf(random, () => random.chance(risk) * 30_000 + 900 * random.uniform());
}

/** Of `latencies`, from two million units. */
const LATENCY_P95 = 1954;

export const SCENARIOS = {
  'conversion, 10%': {
    shape: 'per_unit',
    binary: true,
    effect: 0.25,
    draw: (random, scale) => perUnit(random.chance(0.1 * scale)),
  },
  'count, overdispersed': {
    shape: 'per_unit',
    effect: 0.15,
    draw: (random, scale) => perUnit(random.count(2 * scale * random.logNormal(0.7))),
  },
  'sum, log-normal cost': {
    shape: 'per_unit',
    effect: 0.25,
    draw: (random, scale) => perUnit(0.02 * scale * random.logNormal(1.5)),
  },
  'sum, rare large purchases': {
    shape: 'per_unit',
    effect: 1,
    draw: (random, scale) => perUnit(purchase(random, 0.02 * scale)),
  },
  'sum, with CUPED': {
    shape: 'per_unit',
    cuped: true,
    effect: 0.1,
    draw(random, scale) {
      const own = random.logNormal(1);
      const before = random.chance(0.8) * own * random.logNormal(0.3);
      return perUnit(scale * own * random.logNormal(0.3), before);
    },
  },
  'mean, a few very busy units': {
    shape: 'ratio',
    effect: 0.1,
    draw(random, scale) {
      const events = random.count(4 * random.logNormal(1.2));
      return ratio(totalOf(random, events, 800 * scale * random.logNormal(0.6)), events);
    },
  },
  'mean, with CUPED': {
    shape: 'ratio',
    cuped: true,
    effect: 0.06,
    draw(random, scale) {
      const [own, events, earlier] = [random.logNormal(0.8), random.count(4), random.count(6)];
      const before = totalOf(random, earlier, own);
      return ratio(totalOf(random, events, own * scale), events, before, earlier);
    },
  },
  'mean, verdicts on 2% of units': {
    shape: 'ratio',
    effect: -0.3,
    draw: (random, scale) =>
      random.chance(0.02) ? ratio(random.chance(0.9 * scale), 1) : ratio(0, 0),
  },
  'ratio, cost per resolution': {
    shape: 'ratio',
    effect: 0.2,
    draw: (random, scale) => ratio(scale * random.logNormal(1), random.chance(0.3)),
  },
  'quantile, p95 of latency': { q: 0.95, effect: 0.12, draw: latencies },
  'quantile, median at a tie': {
    q: 0.5,
    effect: 0.5,
    draw(random, scale) {
      const own = random.uniform() - 0.5;
      return eventsOf(random, () => Math.ceil(3 * scale + 2 * own + random.uniform() - 0.5));
    },
  },
  'quantile, p95 with 5% timeouts': {
    q: 0.95,
    effect: 1,
    draw: (random, scale) => withTimeouts(random, 0.05 * scale),
  },
  'margin, 0.1% unsafe + 1 point': {
    shape: 'per_unit',
    binary: true,
    effect: 10,
    margin: 0.01,
    draw: (random, scale) => perUnit(random.chance(0.001 * scale)),
  },
  'margin, 0% unsafe + 1 point': {
    shape: 'per_unit',
    binary: true,
    effect: 1,
    margin: 0.01,
    draw: (random, scale) => perUnit(random.chance(0.01 * (scale - 1))),
  },
  'margin, log-normal cost + 25%': {
    shape: 'per_unit',
    effect: 0.25,
    margin: 0.25,
    draw: (random, scale) => perUnit(scale * random.logNormal(1.5)),
  },
  'margin, rare refunds + 200%': {
    shape: 'per_unit',
    effect: 2,
    margin: 2,
    draw: (random, scale) => perUnit(purchase(random, 0.01 * scale)),
  },
  'margin, p95 of latency + 12%': {
    q: 0.95,
    effect: 0.12,
    margin: 0.12 * LATENCY_P95,
    draw: latencies,
  },
  'margin, p95 as timeouts pass 5%': {
    q: 0.95,
    effect: 4.01,
    margin: 200,
    draw: (random, scale) => withTimeouts(random, 0.01 * scale),
  },
} satisfies Record<string, Scenario>;
