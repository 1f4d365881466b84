import fc from 'fast-check';
import { nullifyNonFinite, parseExactly, stringifyExactly } from './exact-json';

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

it("reads Python's non-finite numbers as null, and leaves text that spells them alone", () => {
  const bare = fc.constantFrom('NaN', 'Infinity', '-Infinity');
  const text = fc.string({ unit: fc.constantFrom('"', '\\', ':', ', ', '[', 'NaN', '-Infinity') });
  const item = fc.oneof(
    bare.map((json) => ({ json, value: null })),
    text.map((value) => ({ json: JSON.stringify(value), value })),
  );
  fc.assert(
    fc.property(fc.array(item), fc.nat(), (items, cut) => {
      const json = `[${items.map((each) => each.json).join(', ')}]`;
      expect(JSON.parse(nullifyNonFinite(json))).toEqual(items.map(({ value }) => value));
      expect(() => JSON.parse(nullifyNonFinite(json.slice(0, cut % json.length)))).toThrow();
    }),
    { seed: 1, numRuns: 500 },
  );
});
