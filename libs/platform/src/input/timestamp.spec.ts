import fc from 'fast-check';
import { parseTimestamp } from './timestamp';

it.each([
  ['2025-01-01T10:00:00.123456+05:30', '2025-01-01T04:30:00.123456Z'],
  ['2025-01-01 10:00:00z', '2025-01-01T10:00:00Z'],
  ['2024-02-29T23:30-0100', '2024-03-01T00:30:00Z'],
  ['2025-01-01T10:00:00,123456789+02', '2025-01-01T08:00:00.123456Z'],
])('reads %s as %s', (text, utc) => {
  expect(parseTimestamp(text)).toEqual({ utc });
});

it.each([
  ['2025-01-01T10:00:00', /no UTC offset/],
  ['2100-02-29T10:00:00Z', /date 2100-02-29/],
  ['0000-01-01T10:00:00Z', /year 0000/],
  ['0001-01-01T00:00:00+01:00', /outside the years/],
  ['2025-01-01T24:00:00Z', /time 24:00:00/],
  ['2025-01-01T10:00:00+25:00', /offset that does not exist/],
  ['01/02/2025', /ISO 8601/],
])('says what is wrong with %s', (text, error) => {
  expect(parseTimestamp(text).error).toMatch(error);
});

it('agrees with Date on every instant that both can read', () => {
  const dates = fc.date({
    min: new Date('0002-01-01'),
    max: new Date('9998-01-01'),
    noInvalidDate: true,
  });
  fc.assert(
    fc.property(dates, fc.constantFrom('Z', '+14:00', '-03:30'), (date, offset) => {
      const text = date.toISOString().replace('Z', offset);
      expect(parseTimestamp(text).utc).toBe(new Date(text).toISOString());
    }),
    { seed: 1 },
  );
});
