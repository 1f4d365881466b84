import fc from 'fast-check';
import { match } from './matching';

const time = fc.nat(100);
const windows = fc
  .array(fc.tuple(time, fc.nat(40)), { maxLength: 6 })
  .map((spans) =>
    spans
      .sort(([a], [b]) => a - b)
      .map(([opensAt, length]) => ({ opensAt, closesAt: opensAt + length, completedAt: null })),
  );
const completions = fc.uniqueArray(time, { maxLength: 8 });
const holding = (slots, held) =>
  slots.map((slot, index) => ({ ...slot, completedAt: held[index] }));
const check = (predicate) =>
  fc.assert(fc.property(windows, completions, predicate), { seed: 5, numRuns: 300 });

describe('matching completions to windows', () => {
  it('uses each once and in time, and leaves none that a free window could take', () =>
    check((slots, times) => {
      const held = match(slots, times, -Infinity);
      const used = held.filter((each) => each !== null);
      expect(new Set(used).size).toBe(used.length);
      slots.forEach(({ opensAt, closesAt }, index) => {
        const fitting = times.filter((each) => opensAt <= each && each <= closesAt);
        if (held[index] === null) expect(used).toEqual(expect.arrayContaining(fitting));
        else expect(fitting).toContain(held[index]);
      });
    }));

  it('ends the same in whatever order they are reported', () =>
    check((slots, times) => {
      const oneByOne = times.reduce(
        (now, each, index) => holding(now, match(now, times.slice(0, index + 1), each)),
        slots,
      );
      expect(oneByOne).toEqual(holding(slots, match(slots, times, -Infinity)));
    }));

  it('takes none away from a window because another was extended', () =>
    check((slots, times) => {
      const before = match(slots, times, -Infinity);
      const extended = holding(slots, before).map((slot) => ({ ...slot, closesAt: 200 }));
      const after = match(extended, times, Infinity);
      expect(after.map((each, index) => (before[index] === null ? null : each))).toEqual(before);
    }));
});
