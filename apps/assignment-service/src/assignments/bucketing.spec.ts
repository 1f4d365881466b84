import fc from 'fast-check';
import { bucketEnds, BUCKETS, isInTraffic, variantBucket } from './bucketing';

const EXPERIMENT = '550e8400-e29b-41d4-a716-446655440000';
const OTHER = '880e8400-e29b-41d4-a716-446655440003';
const units = Array.from({ length: 100_000 }, (_, index) => `user-${index}`);
const share = (list, test) => list.filter(test).length / list.length;

it.each([
  ['user-123', 6467],
  ['user-456', 1907],
  ['用户-1', 5296],
])('puts %s in bucket %i', (unit, bucket) => {
  expect(variantBucket(EXPERIMENT, unit)).toBe(bucket);
});

it('splits 100,000 units as allocated', () => {
  const allocations = [0.1, 0.3, 0.6];
  const ends = bucketEnds(allocations);
  const arms = units
    .map((unit) => variantBucket(EXPERIMENT, unit))
    .map((bucket) => ends.findIndex((end) => bucket < end));
  allocations.forEach((allocation, arm) =>
    expect(share(arms, (given) => given === arm)).toBeCloseTo(allocation, 2),
  );
});

it('puts a quarter of the units in each joint cell of two even experiments', () => {
  const cells = units.map((unit) =>
    [EXPERIMENT, OTHER].map((id) => (variantBucket(id, unit) < 5000 ? 'a' : 'b')).join(''),
  );
  for (const cell of ['aa', 'ab', 'ba', 'bb'])
    expect(share(cells, (given) => given === cell)).toBeCloseTo(0.25, 2);
});

it('splits evenly inside a traffic of 0.1', () => {
  const inside = units.filter((unit) => isInTraffic(EXPERIMENT, unit, 0.1));
  expect(inside.length / units.length).toBeCloseTo(0.1, 2);
  expect(
    Math.abs(share(inside, (unit) => variantBucket(EXPERIMENT, unit) < 5000) - 0.5),
  ).toBeLessThan(0.015);
});

it('gives every bucket to a variant, in proportion, and none to a variant without a share', () => {
  const weights = fc
    .array(fc.nat(20), { minLength: 1, maxLength: 8 })
    .filter((list) => list.some(Boolean));
  fc.assert(
    fc.property(weights, (list) => {
      const total = list.reduce((sum, weight) => sum + weight);
      const allocations = list.map((weight) => Number((weight / total).toFixed(4)));
      const ends = bucketEnds(allocations);
      expect(ends.at(-1)).toBe(BUCKETS);
      allocations.forEach((allocation, index) => {
        const size = ends[index] - (ends[index - 1] ?? 0);
        expect(Math.abs(size - allocation * BUCKETS)).toBeLessThanOrEqual(
          allocation === 0 ? 0 : 4.001,
        );
      });
    }),
    { seed: 1 },
  );
});
