import fc from 'fast-check';
import { Settings } from 'luxon';
import { addDays, dayOf, lastDayBefore, parseDuration, shift } from './calendar';
import { preview } from './preview';
import { deadlinesFrom, firstOccurrences, plan } from './schedule';

const base = { startDate: '2026-01-31', dueOffset: 'P1D', gracePeriod: 'P0D', timeZone: 'UTC' };
const show = (changes) => preview({ ...base, count: 3, ...changes }, new Date('2026-01-01'));
const days = (changes) => show(changes).occurrences.map(({ occurrenceStart }) => occurrenceStart);
const anyDay = fc.nat(3000).map((count) => addDays('2020-01-01', count));

describe('a rule', () => {
  it.each([
    ['FREQ=DAILY;BYMONTH=2;BYMONTHDAY=30', /never occurs/],
    ['FREQ=YEARLY;UNTIL=20200101', /never occurs/],
    ['FREQ=YEARLY;BYMONTH=13', /BYMONTH=13 .* from 1 to 12/],
    ['FREQ=YEARLY;BYMONHT=1', /BYMONHT is not a part/],
    ['FREQ=SECONDLY', /one of DAILY, WEEKLY/],
    ['FREQ=DAILY;BYHOUR=9', /whole day/],
    ['FREQ=DAILY;INTERVAL=0', /INTERVAL=0/],
    ['FREQ=DAILY;FREQ=WEEKLY', /FREQ twice/],
    ['FREQ=DAILY;COUNT=2;UNTIL=20300101', /both COUNT and UNTIL/],
    ['FREQ=DAILY;UNTIL=20300230', /date that exists/],
    ['FREQ=WEEKLY;BYDAY=2MO', /numbered BYDAY/],
    ['FREQ=DAILY;BYSETPOS=1', /BYSETPOS/],
    ['DTSTART:20260101\nRRULE:FREQ=DAILY', /startDate/],
  ])('such as %j is refused with the cause', (rrule, message) => {
    expect(() => show({ rrule })).toThrow(
      expect.objectContaining({ code: 'invalid_rrule', message: expect.stringMatching(message) }),
    );
  });

  it.each([
    [null, ['2026-01-31'], []],
    ['RRULE:freq=yearly;', ['2026-01-31', '2027-01-31', '2028-01-31'], []],
    ['FREQ=MONTHLY', ['2026-01-31', '2026-03-31', '2026-05-31'], [/BYMONTHDAY=-1/]],
    ['FREQ=MONTHLY;BYMONTHDAY=-1', ['2026-01-31', '2026-02-28', '2026-03-31'], []],
    [
      'FREQ=YEARLY;BYMONTHDAY=17',
      ['2026-02-17', '2026-03-17', '2026-04-17'],
      [/every month/, /first occurrence is 2026-02-17/],
    ],
    ['FREQ=DAILY;UNTIL=20260201', ['2026-01-31', '2026-02-01'], []],
  ])('such as %j gives its days and warnings', (rrule, expected, warnings) => {
    expect(days({ rrule })).toEqual(expected);
    expect(show({ rrule }).warnings).toEqual(warnings.map((each) => expect.stringMatching(each)));
  });

  it('is planned as the latest occurrence that has begun and those of 90 days', () => {
    const rrule = fc.constantFrom(
      'FREQ=WEEKLY;INTERVAL=5',
      'FREQ=MONTHLY;BYDAY=-1FR',
      'FREQ=YEARLY',
      'FREQ=DAILY;COUNT=9',
      null,
    );
    fc.assert(
      fc.property(rrule, anyDay, anyDay, (rrule, startDate, today) => {
        const schedule = { ...base, rrule, startDate };
        const all = firstOccurrences(schedule, 110);
        const ahead = all.filter((day) => day > today && day <= addDays(today, 90));
        const current = all.filter((day) => day <= today).slice(-1);
        expect(plan(schedule, today).occurrences).toEqual([...current, ...ahead]);
      }),
      { seed: 5, numRuns: 40 },
    );
  });
});

describe('a deadline', () => {
  afterEach(() => {
    Settings.defaultZone = 'system';
  });

  it.each([
    ['Europe/Berlin', '2026-01-15', 'P30D', '2026-02-13T23:00:00.000Z'],
    ['Europe/Berlin', '2026-03-15', 'P30D', '2026-04-13T22:00:00.000Z'],
    ['America/Santiago', '2026-09-05', 'P1D', '2026-09-06T04:00:00.000Z'],
    ['America/Santiago', '2026-09-06', 'P1D', '2026-09-07T03:00:00.000Z'],
    ['America/Havana', '2026-11-01', 'PT1H', '2026-11-01T05:00:00.000Z'],
    ['America/Havana', '2026-02-01', 'P9M', '2026-11-01T04:00:00.000Z'],
    ['UTC', '2026-01-31', 'P1MT17H', '2026-02-28T17:00:00.000Z'],
  ])(
    'in %s from %s after %s is %s, whatever the default zone',
    (timeZone, startDate, dueOffset, dueAt) => {
      for (const zone of ['Pacific/Kiritimati', 'Pacific/Pago_Pago']) {
        Settings.defaultZone = zone;
        expect(
          show({ timeZone, startDate, dueOffset, rrule: 'FREQ=YEARLY' }).occurrences[0],
        ).toMatchObject({ occurrenceStart: startDate, dueAt });
      }
    },
  );

  it('of whole days is the very start of a day, in any zone', () => {
    const zone = fc.constantFrom(
      'America/Santiago',
      'America/Havana',
      'Asia/Beirut',
      'Australia/Lord_Howe',
    );
    fc.assert(
      fc.property(zone, anyDay, fc.integer({ min: 1, max: 400 }), (timeZone, day, count) => {
        const { dueAt } = deadlinesFrom(day, { ...base, timeZone, dueOffset: `P${count}D` });
        expect(dayOf(dueAt, timeZone)).toBe(addDays(day, count));
        expect(lastDayBefore(dueAt, timeZone)).toBe(addDays(day, count - 1));
      }),
      { seed: 5, numRuns: 300 },
    );
  });

  it('takes the sign of an offset before or after the P, and nowhere else', () => {
    for (const offset of ['P-7D', '-P7D'])
      expect(shift(new Date('2026-02-14'), offset, 'UTC')).toEqual(new Date('2026-02-07'));
    for (const offset of ['P', 'PT', 'P1DT', 'P1M-1D', '-P-7D', 'P1.5D', '7D'])
      expect(parseDuration(offset)).toBeUndefined();
  });
});
