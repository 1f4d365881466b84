import fc from 'fast-check';
import { recurrenceOf, ruleOf, WEEKDAYS } from './recurrence';
import { describeRule } from './wording';

const day = fc
  .date({ min: new Date('2020-01-01'), max: new Date('2030-01-01'), noInvalidDate: true })
  .map((date) => date.toISOString().slice(0, 10));

describe('the schedule builder', () => {
  it('reads every rule that it writes back into controls that write it again', () => {
    const recurrence = fc.record({
      frequency: fc.constantFrom('once', 'DAILY', 'WEEKLY', 'MONTHLY', 'YEARLY'),
      interval: fc.integer({ min: 1, max: 12 }),
      weekdays: fc.shuffledSubarray(WEEKDAYS),
      monthDay: fc.constantFrom('date', 'weekday', 'last-day'),
      ends: fc.constantFrom('never', 'count', 'until'),
      count: fc.integer({ min: 1, max: 50 }),
      until: day,
    });
    fc.assert(
      fc.property(recurrence, day, (written, start) => {
        const rule = ruleOf(written, start);
        const read = recurrenceOf(rule, start);
        expect([read.frequency, ruleOf(read, start)]).toEqual([written.frequency, rule]);
      }),
    );
  });

  it.each([
    ['FREQ=YEARLY;BYMONTH=1;BYMONTHDAY=15', '2026-01-15', 'Every year'],
    ['FREQ=YEARLY', '2026-01-31', 'Every year'],
    ['FREQ=YEARLY;BYMONTH=12;BYMONTHDAY=28,29,30;BYSETPOS=-1', '2026-12-30', 'Every year'],
    [
      'rrule:freq=weekly;interval=2;byday=mo,th;',
      '2026-01-15',
      'Every 2 weeks on Monday, Thursday',
    ],
    ['FREQ=MONTHLY;BYDAY=2TU;COUNT=3', '2026-01-13', 'Every month on the second Tuesday, 3 times'],
  ])('reads %s from %s as "%s"', (rule, start, words) => {
    expect(describeRule(rule, start)).toBe(words);
  });

  it.each([
    ['FREQ=YEARLY;BYMONTH=3;BYMONTHDAY=15', '2026-01-15'],
    ['FREQ=YEARLY;BYMONTHDAY=15', '2026-01-15'],
    ['FREQ=MONTHLY', '2026-01-31'],
    ['FREQ=YEARLY', '2028-02-29'],
    ['FREQ=DAILY;UNTIL=20270101T120000Z', '2026-01-15'],
  ])('keeps %s from %s as it is, since no controls mean that', (rule, start) => {
    expect(recurrenceOf(rule, start)).toMatchObject({ frequency: 'custom', custom: rule });
  });
});
