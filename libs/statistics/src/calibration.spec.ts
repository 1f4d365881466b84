// The quick part of `npm run bench -- calibration`.
import { ALPHA, checkSampleRatio } from '.';
import { DURING, Moments } from './moments';
import { sequentialPValue } from './sequential';
import { alarmRate, findingRate, SCENARIOS, SPLITS } from './simulation';

const trials = { runs: 60, units: 1500, growth: 0.3, seed: 1 };

/** The sequential test of the first release: each arm's own variance, from two units. */
function ownVariances([stratum], { shape }) {
  const [control, variant] = [stratum.control, stratum.variant].map(
    (arm) => new Moments(arm, shape),
  );
  if ([control, variant].some((arm) => arm.contributors < 2 || arm.variance(DURING) === 0))
    return { sequential: null };
  const difference = variant.mean(DURING) - control.mean(DURING);
  const z = difference / Math.sqrt(control.variance(DURING) + variant.variance(DURING));
  const units = control.contributors + variant.contributors;
  return { difference, sequential: { p_value: sequentialPValue(units, z) } };
}

it.each([
  ['sum, log-normal cost', '99/1', 2000],
  ['sum, rare large purchases', '95/5', 6000],
])("holds where each arm's own variance does not: %s at %s", (name, split, units) => {
  const options = { ...trials, units, split: SPLITS[split], lift: 0 };
  expect(findingRate(SCENARIOS[name], options)).toBeLessThanOrEqual(ALPHA);
  expect(findingRate(SCENARIOS[name], { ...options, rule: ownVariances })).toBeGreaterThan(0.1);
});

it.each([
  ['conversion, 10%', 'ramp', 1.5],
  ['mean, with CUPED', '50/50', 0.5],
  ['quantile, median at a tie', '50/50', 0.5],
])('finds an effect only where there is one: %s at %s', (name, split, lift) => {
  const options = { ...trials, split: SPLITS[split] };
  expect(findingRate(SCENARIOS[name], { ...options, lift: 0 })).toBeLessThanOrEqual(ALPHA);
  const power = findingRate(SCENARIOS[name], { ...options, runs: 10, lift });
  expect(power).toBeGreaterThan(0.8);
});

it.each([
  ['margin, 0.1% unsafe + 1 point', '95/5'],
  ['margin, rare refunds + 200%', '50/50'],
])('does not prove a margin that the true loss reaches: %s at %s', (name, split) => {
  const scenario = SCENARIOS[name];
  expect(
    findingRate(scenario, { ...trials, split: SPLITS[split], lift: scenario.effect }),
  ).toBeLessThanOrEqual(ALPHA);
});

it('raises the sample-ratio alarm for a loss, and for chance less often than the chi-square', () => {
  const options = { ...trials, split: SPLITS['99/1'], runs: 150, growth: 0.05, loss: 0 };
  const chiSquare = (arms) => ({ alarm: checkSampleRatio(arms).p_value < 0.001 });
  expect(alarmRate(options)).toBeLessThanOrEqual(0.01);
  expect(alarmRate({ ...options, rule: chiSquare })).toBeGreaterThan(0.03);
  expect(alarmRate({ ...options, split: SPLITS['50/50'], runs: 20, loss: 0.3 })).toBe(1);
});
