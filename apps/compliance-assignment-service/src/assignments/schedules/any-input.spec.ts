import fc from 'fast-check';
import { addDays, isDay, shift } from './calendar';
import { preview } from './preview';
import { plan } from './schedule';
import { durationError } from './schedule-fields';

const NOW = new Date('2026-06-01');
const base = { dueOffset: 'P1D', gracePeriod: 'P0D', timeZone: 'Europe/Berlin' };
const WEEKDAYS = ['MO', 'TU', 'WE', 'TH', 'FR', 'SA', 'SU'];

const several = (item) => fc.array(item, { minLength: 1, maxLength: 4 }).map(String);
const signed = (max) => fc.integer({ min: -max, max });
const weekday = fc.constantFrom(...WEEKDAYS);
const part = fc.oneof(
  ...Object.entries({
    INTERVAL: fc.oneof(fc.nat(14), fc.nat(1001)),
    COUNT: fc.oneof(fc.nat(5), fc.nat(10_001)),
    UNTIL: fc.constantFrom('20270101', '20260701T230000Z', '00010101T000000Z', '99991231T235959Z'),
    BYMONTH: several(fc.nat(13)),
    BYMONTHDAY: several(signed(32)),
    BYYEARDAY: several(signed(367)),
    BYWEEKNO: several(signed(54)),
    BYSETPOS: several(signed(6)),
    BYDAY: several(
      fc.oneof(
        weekday,
        fc.tuple(signed(6), weekday).map(([nth, day]) => nth + day),
      ),
    ),
    WKST: weekday,
  }).map(([name, value]) => value.map((text) => `${name}=${text}`)),
);
const likelyRule = fc
  .tuple(
    fc.constantFrom('DAILY', 'WEEKLY', 'MONTHLY', 'YEARLY'),
    fc.uniqueArray(part, { maxLength: 4, selector: (text) => text.split('=')[0] }),
  )
  .map(([frequency, parts]) => [`FREQ=${frequency}`, ...parts].join(';'));
const anyRule = fc.oneof(
  { arbitrary: likelyRule, weight: 8 },
  fc.tuple(likelyRule, fc.string({ unit: 'binary' })).map((halves) => halves.join('')),
  fc.string({ unit: 'binary', minLength: 1 }),
);

it('any rule gives ascending days that its plan agrees with, or is refused with a cause', () => {
  const startDate = fc.nat(1500).map((days) => addDays('2023-01-01', days));
  fc.assert(
    fc.property(anyRule, startDate, (rrule, startDate) => {
      const schedule = { ...base, rrule, startDate };
      let days;
      try {
        days = preview({ ...schedule, count: 12 }, NOW).occurrences.map((o) => o.occurrenceStart);
      } catch (error) {
        expect(error).toMatchObject({ code: 'invalid_rrule', message: expect.any(String) });
        return;
      }
      expect(days.filter((day) => isDay(day) && day >= startDate)).toEqual(days);
      expect([...new Set(days)].sort()).toEqual(days);
      const today = days[Math.floor(days.length / 2)];
      const { occurrences, horizonUntil } = plan(schedule, today);
      expect(occurrences.filter((day) => day <= days.at(-1))).toEqual(
        days.filter((day) => day >= today && day <= horizonUntil),
      );
    }),
    { seed: 5, numRuns: 200 },
  );
});

it('any duration moves a date forward by at most ten years, or is refused with a cause', () => {
  const amount = fc.oneof(fc.nat(12), fc.nat(), fc.bigInt(0n, 10n ** 25n), fc.double());
  const piece = fc.tuple(amount, fc.constantFrom(...'YMWDHS', 'DT')).map((each) => each.join(''));
  const likely = fc
    .tuple(fc.constantFrom('P', 'PT', '-P', 'P-'), fc.array(piece, { maxLength: 3 }))
    .map(([start, pieces]) => start + pieces.join(''));
  fc.assert(
    fc.property(fc.oneof(likely, fc.string({ unit: 'binary' })), (text) => {
      const error = durationError(text, 'positive');
      if (error) return void expect(error).toMatch(/^must be /);
      const days = (+shift(NOW, text, 'Europe/Berlin') - +NOW) / 86_400_000;
      expect(days).toBeGreaterThan(0);
      expect(days).toBeLessThan(3660);
    }),
    { seed: 5, numRuns: 3000 },
  );
});
