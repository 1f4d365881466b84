import { checkSampleRatio } from '.';

const check = (observed, expected) =>
  checkSampleRatio(
    observed.map((count, index) => ({ observed: count, expected: expected[index] })),
  );

it('raises the alarm on an empty arm, and on units where none were allocated', () => {
  expect(check([0, 30, 30], [20, 20, 20]).alarm).toBe(true);
  expect(check([9, 1], [10, 0])).toEqual({ p_value: 0, alarm: true });
});

it('ignores an arm without allocation or units', () => {
  expect(check([510, 490, 0], [500, 500, 0])).toEqual(check([510, 490], [500, 500]));
  expect(check([0, 0], [0, 0])).toEqual({ p_value: null, alarm: false });
});

it('tells chance from a slight loss among a billion units', () => {
  expect(check([5e8 + 2e4, 5e8 - 2e4], [5e8, 5e8]).alarm).toBe(false);
  expect(check([5e8 + 1e5, 5e8 - 1e5], [5e8, 5e8]).alarm).toBe(true);
});
