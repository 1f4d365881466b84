import fc from 'fast-check';
import { eventTypeNamed } from './event-name';

it.each([
  ['Order Completed', 'custom.order_completed'],
  ['orderCompleted', 'custom.order_completed'],
  ['plan_accepted', 'plan_accepted'],
  ['custom.As Given', 'custom.As Given'],
  ["Terms & Conditions (v2.1): user's OK!", 'custom.terms_conditions_v2_1_user_s_ok'],
  ['Checkout | Step-1 - Viewed', 'custom.checkout_step_1_viewed'],
  ['注文、完了。', 'custom.注文_完了'],
  ['Rated 👍', 'custom.rated_👍'],
  ['Rated ❤️', 'custom.rated_❤'],
  ['Rated ❤', 'custom.rated_❤'],
  ['+1', 'custom.+1'],
  ['-1', 'custom.-1'],
  ['...', 'custom....'],
])('%s is %s', (name, type) => {
  expect(eventTypeNamed(name)).toBe(type);
});

it.each([
  ['Rated', 'Rated 👍', 'Rated 👎', 'Rated 👍🏽', 'Rated ★', 'Rated ★★', 'Rated *', 'Rated ‼️'],
  ['1', '+1', '-1', '±1', '#1', '1%', '$1', '€1', '>1', '<1', '1️⃣'],
  ['Vote 1', 'Vote +1', 'Vote -1', 'Vote ↑', 'Vote ↓', 'Vote ?', 'Vote !', 'Vote'],
  ['Chose C', 'Chose C++', 'Chose C#'],
  ['🇩🇪', '🇩🇰', '👩‍💻', '👩💻', '🏴󠁧󠁢󠁳󠁣󠁴󠁿', '🏴󠁧󠁢󠁷󠁬󠁳󠁿'],
])('tells %s from its look-alikes', (...names) => {
  expect(new Set(names.map(eventTypeNamed)).size).toBe(names.length);
});

it('gives words and ordinary separators the type that version 1 gave them', () => {
  const inVersion1 = (name) =>
    name
      .replace(/(\p{Ll})(\p{Lu})/gu, '$1_$2')
      .toLowerCase()
      .split(/[^\p{L}\p{M}\p{N}]+/u)
      .filter(Boolean)
      .join('_');
  const word = fc.string({ unit: fc.constantFrom(...'aZéİß7٣注कि'), minLength: 1 });
  const separator = fc.constantFrom(...' _-.:/,;|&\\\'’"()[]—\t\u00a0\u200d', ' - ', ': ', '--');
  fc.assert(
    fc.property(fc.array(fc.tuple(word, separator), { minLength: 1 }), (parts) => {
      const name = parts.flat().join('');
      expect(eventTypeNamed(name)).toBe(`custom.${inVersion1(name)}`);
    }),
    { seed: 1, numRuns: 1000 },
  );
});
