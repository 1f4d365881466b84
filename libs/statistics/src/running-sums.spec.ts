import fc from 'fast-check';
import { contributorsOf, meanOf, RunningSums } from '.';
import { arm, compareUnits, times, unit } from './arms.fixtures';

const total = fc.oneof(fc.constantFrom(0, 1), fc.double({ min: -1e100, max: 1e100, noNaN: true }));
const units = fc.array(fc.record({ x: total, y: total, preX: total, preY: total }));

it('keeps no trace of units that were added and removed, up to 1e100', () => {
  fc.assert(
    fc.property(units, units, (kept, removed) => {
      const { sums } = arm([...removed, ...kept]);
      for (const each of removed) sums.add(unit(each), -1);
      expect(sums.toJSON()).toEqual(arm(kept).sums.toJSON());
    }),
    { seed: 1 },
  );
});

it('gives the same sums when groups are stored and merged', () => {
  fc.assert(
    fc.property(units, units, (first, second) => {
      const stored = RunningSums.from(JSON.parse(JSON.stringify(arm(first).sums)));
      expect(stored.merge(arm(second).sums).toJSON()).toEqual(
        arm([...first, ...second]).sums.toJSON(),
      );
    }),
    { seed: 2 },
  );
});

it('keeps its stored format', () => {
  const [x, y, preX, preY] = [-2n, 3n, 5n, 7n].map((value) => value << 96n);
  expect(arm([{ x: -2, y: 3, preX: 5, preY: 7 }]).sums.toJSON()).toEqual(
    [
      [1, 1, x, x * x],
      [y, x * y, y * y],
      [preX, x * preX, y * preX, preX * preX],
      [preY, x * preY, y * preY, preX * preY, preY * preY],
    ]
      .flat()
      .map(String),
  );
  expect(new RunningSums().toJSON()).toEqual([]);
});

it('refuses a total that is not finite, and stays as it was', () => {
  const { sums } = arm([1, 2]);
  expect(() => sums.add(unit({ x: 1, preY: NaN }), 1)).toThrow(RangeError);
  expect(sums.toJSON()).toEqual(arm([1, 2]).sums.toJSON());
});

it.each([
  ['a shift of 1e9', (value) => value + 1e9],
  ['a scale of 1e99', (value) => value * 1e99],
  ['a scale of 1e-15', (value) => value * 1e-15],
])('gives the same test after %s', (_, change) => {
  const values = [times(200, (index) => index % 4), times(200, (index) => (index % 4) + 0.5)];
  for (const shape of ['per_unit', 'ratio']) {
    const pValue = (each) =>
      compareUnits(...values.map((list) => list.map((x) => ({ x: each(x), y: 1 }))), { shape })
        .sequential.p_value;
    expect(pValue(change)).toBeCloseTo(pValue(Number), 9);
  }
});

it('counts units that were never added in a per-unit mean, but not in a ratio', () => {
  const some = {
    ...arm([
      { x: 6, y: 1 },
      { x: 4, y: 3 },
    ]),
    units: 20,
  };
  expect([meanOf(some, 'per_unit'), contributorsOf(some, 'per_unit')]).toEqual([0.5, 20]);
  expect([meanOf(some, 'ratio'), contributorsOf(some, 'ratio')]).toEqual([2.5, 2]);
  expect([meanOf(arm([]), 'per_unit'), meanOf(arm([5]), 'ratio')]).toEqual([null, null]);
});
