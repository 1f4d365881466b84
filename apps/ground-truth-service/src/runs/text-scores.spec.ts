import fc from 'fast-check';
import { scoreText } from './text-scores';

it.each([
  ['  PARIS\n', 'Paris'],
  ['STRASSE', 'Straße'],
  ['STRAẞE', 'strasse'],
  ['ΟΔΟΣ', 'οδος'],
  ['cafe\u0301', 'Café'],
  ['one\r\ntwo', 'one\ntwo'],
  ['', ''],
  ['?!', '?!'],
])('takes %j for exactly %j', (output, answer) => {
  expect(scoreText(output, [answer])).toEqual([1, 1]);
});

it.each([
  ['Paris.', 'Paris', 1],
  ['It is in Paris', 'Paris', 2 / 5],
  ['no no no', 'no', 2 / 4],
  ['don’t', "don't", 1],
  ['sık', 'sik', 0],
  ['5', '-5', 0],
  ['5', '5.5', 0],
  ['pages 3-5', 'pages 3 5', 1],
  ['10²', '102', 0],
  ['?', '!', 0],
  ['👍 yes', '👍', 2 / 3],
  ['首都是北京。', '北京', 4 / 7],
  ['iPhone15を買う', 'ｉＰｈｏｎｅ１５', 2 / 5],
  ['コーヒーcup', 'cup', 2 / 6],
  ['ที่กรุงเทพ', 'กรุงเทพ', 12 / 13],
  ['서울 입니다', '서울', 2 / 3],
  ['नई दिल्ली', 'दिल्ली', 2 / 3],
])('gives %j an f1 against %j of %d', (output, answer, f1) => {
  expect(scoreText(output, [answer])).toEqual([0, f1]);
});

it('takes the best answer, gives a missing output zero, and gives no score without an answer', () => {
  expect(scoreText('nyc', ['New York', 'NYC'])).toEqual([1, 1]);
  expect(scoreText('York', ['NYC', 'New York', 'New York City'])).toEqual([0, 2 / 3]);
  expect(scoreText(null, [''])).toEqual([0, 0]);
  expect(scoreText('York', [])).toEqual([null, null]);
});

it('is symmetric, from 0 to 1, and 1 for a text itself', () => {
  const text = fc.string({
    unit: fc.oneof(fc.constantFrom(...'ab 北1.-'), fc.string({ unit: 'grapheme', maxLength: 1 })),
  });
  fc.assert(
    fc.property(text, text, (a, b) => {
      const [exact, f1] = scoreText(a, [b]);
      expect([exact, f1]).toEqual(scoreText(b, [a]));
      expect(exact <= f1 && f1 <= 1).toBe(true);
      expect(scoreText(a, [a])).toEqual([1, 1]);
    }),
    { seed: 1 },
  );
});
