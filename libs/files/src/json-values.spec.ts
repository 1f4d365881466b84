import fc from 'fast-check';
import { membersOf } from './json-values';

it('cuts any JSON object into its members, however it is indented', () => {
  const name = fc.string({ unit: fc.constantFrom(...'a{}[],:"\\ é') });
  const value = fc.oneof(name, fc.jsonValue());
  fc.assert(
    fc.property(fc.dictionary(name, value), fc.nat(2), (object, indent) => {
      const json = JSON.stringify(object, null, indent);
      const members = [...membersOf(json)].map(([key, text]) => [key, JSON.parse(text)]);
      expect(Object.fromEntries(members)).toEqual(JSON.parse(json));
    }),
    { seed: 1 },
  );
});
