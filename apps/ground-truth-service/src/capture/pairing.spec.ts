import fc from 'fast-check';
import { exchangesIn } from './pairing';

/** In the order of arrival: `Q1@5` is stamped at 5 s, and `Q1@5/2` was also received at 2 s. */
const turnsIn = (script) =>
  script.split(' ').map((word, seq) => {
    const [eventId, time, receivedAt = 1e6] = word.split(/[@/]/);
    const role = eventId.startsWith('Q') ? 'user' : 'assistant';
    return { eventId, role, seq, time: time * 1000, receivedAt: receivedAt * 1000, details: null };
  });
const spell = (turns) =>
  exchangesIn(turns)
    .flatMap(({ question, answer }) =>
      question ? `${question.eventId}:${answer.map(({ eventId }) => eventId).join('+')}` : [],
    )
    .join(' ');

it.each([
  ["a fast user's clock", 'Q1@5 A1@2 Q2@25 A2@22', 'Q1:A1 Q2:A2'],
  ["a slow user's clock", 'Q1@-5 A1@2 Q2@0 A2@7', 'Q1:A1 Q2:A2'],
  ['a skew that only a quick answer shows', 'G@0 Q1@13 A1@18 Q2@33 A2@31', 'Q1:A1 Q2:A2'],
  ['a skew and a filler', 'Q1@5/0 F1@1 A1@8 Q2@25/20 F2@21 A2@28', 'Q1:F1+A1 Q2:F2+A2'],
  ['a skew and a late bot', 'Q1@5/0 Q2@25/20 A1@2 A2@22', 'Q1:A1 Q2:A2'],
  ['a skew and a late user', 'Q1@5 A1@2 A2@42 Q2@30', 'Q1:A1 Q2:A2'],
  ['a bot that logs late', 'Q1@8 G@0 Q2@18 A1@10 A2@20', 'Q1:A1 Q2:A2'],
  ['a late end of an answer', 'Q1@0 F1@1 Q2@9 A1@4 A2@11', 'Q1:F1+A1 Q2:A2'],
  ['a quick user, and no skew', 'G@0 Q1@1 A1@2 Q2@3', 'Q1:A1'],
  ['one fast clock for both', 'G@20/0 Q1@21/0 A1@22/0 Q2@40/0', 'Q1:A1'],
  ['a bot whose clock drifts', 'Q1@5/0 F1@1.2/1 A1@8.2/8', 'Q1:F1+A1'],
  ['one stray timestamp', 'Q1@0/0 A1@2/2 Q2@100/100 A2@102/102 Q3@4000/200', 'Q1:A1 Q2:A2'],
  ['a greeting too old for a skew', 'Q1@100 G@0', ''],
])('pairs under %s', (_, script, expected) => {
  expect(spell(turnsIn(script))).toBe(expected);
});

const conversations = fc.array(
  fc.record({
    pause: fc.integer({ min: 1, max: 90 }),
    waits: fc.array(fc.integer({ min: 1, max: 9 }), { minLength: 1, maxLength: 3 }),
  }),
  { minLength: 1, maxLength: 8 },
);

/** Each message is received as it is said. */
function held(conversation, skew) {
  let now = 0;
  return conversation.flatMap(({ pause, waits }, n) => [
    `Q${n}@${(now += pause) + skew}/${now}`,
    ...waits.map((wait, part) => `A${n}.${part}@${(now += wait)}/${now}`),
  ]);
}

it("pairs rightly however far ahead the user's clock is", () => {
  fc.assert(
    fc.property(conversations, fc.nat(4000), (conversation, skew) => {
      const right = conversation.map(
        ({ waits }, n) => `Q${n}:${waits.map((_, part) => `A${n}.${part}`).join('+')}`,
      );
      expect(spell(turnsIn(held(conversation, skew).join(' ')))).toBe(right.join(' '));
    }),
    { seed: 1 },
  );
});

it('pairs rightly in any order of arrival, if the clocks agree and every question is answered', () => {
  const arrivals = conversations.chain((conversation) => {
    const words = held(conversation, 0);
    return fc.tuple(fc.constant(words), fc.shuffledSubarray(words, { minLength: words.length }));
  });
  fc.assert(
    fc.property(arrivals, ([said, arrived]) => {
      expect(spell(turnsIn(arrived.join(' ')))).toBe(spell(turnsIn(said.join(' '))));
    }),
    { seed: 1, numRuns: 500 },
  );
});
