import fc from 'fast-check';
import { parseExactly, stringifyExactly } from './exact-json';

it('gives back long numbers digit for digit, whatever text stands around them', () => {
  const long = fc.stringMatching(/^-?[1-9]\d{15,25}(\.\d{1,20})?(e-?\d{1,3})?$/);
  const text = fc.string({
    unit: fc.constantFrom('"', '\\', ':', ',', '[', '1234567890123456789', 'u0000', '😀', ' '),
  });
  fc.assert(
    fc.property(
      fc.array(
        fc.oneof(
          long,
          text.map((value) => JSON.stringify(value)),
        ),
      ),
      (items) => {
        const json = `{"__proto__":[${items.join()}]}`;
        expect(stringifyExactly(parseExactly(json))).toBe(json);
      },
    ),
    { seed: 1, numRuns: 500 },
  );
});

it('replaces exactly the characters that PostgreSQL refuses', () => {
  const text = fc.string({
    unit: fc.constantFrom('\0', '\ud83d', '\ude00', '\\', 'u0000', 'ud83d', 'é'),
  });
  fc.assert(
    fc.property(text, (value) => {
      const escaped = JSON.stringify(value).replace(
        /[\u0080-\uffff]/g,
        (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`,
      );
      expect(parseExactly(escaped)).toBe(value.toWellFormed().replaceAll('\0', '\ufffd'));
    }),
    { seed: 1, numRuns: 500 },
  );
});
