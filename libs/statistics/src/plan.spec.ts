import { ALPHA, planErrors, planExperiment } from '.';
import { compareUnits, shareOf, times } from './arms.fixtures';
import { Random } from './simulation';

it.each([
  { baseline: 0.3, relative_effect: 0.3 },
  { baseline: 0.9, relative_effect: -0.1, variants: 4 },
  { baseline: -40, std_dev: 20, relative_effect: 0.15 },
])('plans for about 80% power: %j', (input) => {
  const { baseline, std_dev, relative_effect, variants = 2 } = input;
  const random = new Random(1);
  const draw = (mean) =>
    times(planExperiment(input).units_per_variant, () =>
      std_dev ? mean + std_dev * random.normal() : random.chance(mean),
    );
  const power = shareOf(400, () => {
    const { sequential } = compareUnits(draw(baseline), draw(baseline * (1 + relative_effect)));
    return sequential.p_value < ALPHA / (variants - 1);
  });
  expect(Math.abs(power - 0.8)).toBeLessThan(0.05);
});

it('plans the size at which the results call that effect detectable', () => {
  const { units_per_variant } = planExperiment({ baseline: 10, std_dev: 1, relative_effect: 0.01 });
  const values = times(units_per_variant, (index) => (index % 2 ? 9 : 11));
  expect(compareUnits(values, values).detectable_effect).toBeCloseTo(0.1, 3);
});

it('shares the daily units among all variants, and rounds the days up', () => {
  const input = { baseline: 0.1, relative_effect: 0.1, variants: 3 };
  const { units_per_variant, days } = planExperiment(input);
  expect(days).toBeNull();
  expect(planExperiment({ ...input, units_per_day: units_per_variant * 0.9 }).days).toBe(4);
});

it.each([
  ['baseline', { baseline: 12 }],
  ['baseline', { baseline: 0, std_dev: 1 }],
  ['baseline', { baseline: NaN }],
  ['std_dev', { std_dev: 0 }],
  ['relative_effect', { relative_effect: 0 }],
  ['relative_effect', { relative_effect: 1.5 }],
  ['relative_effect', { relative_effect: 1e-12 }],
  ['variants', { variants: 1 }],
  ['variants', { variants: 2.5 }],
  ['units_per_day', { units_per_day: 0 }],
])('blames %s for %j', (field, change) => {
  const input = { baseline: 0.5, relative_effect: 0.1, ...change };
  expect(planErrors(input)).toEqual([{ field, error: expect.any(String) }]);
  expect(() => planExperiment(input)).toThrow(field);
});
