// The made-up product of docs/evaluation.md: a tutor that is asked for sums, and gets some wrong.

/** @param {string} text */
const numbersIn = (text) => (text.match(/\d+/g) ?? []).map(Number);

/** @param {string} question */
export const solve = (question) => numbersIn(question).reduce((sum, each) => sum + each, 0);

/** @type {(question: string, answer: string) => boolean} */
export const isRight = (question, answer) => numbersIn(answer).at(-1) === solve(question);

/** @type {(question: string, options: { accuracy: number, isWordy?: boolean }) => string} */
export function reply(question, { accuracy, isWordy }) {
  const result = solve(question) + (Math.random() < accuracy ? 0 : 1);
  return `${isWordy ? 'I added the digits one by one, and checked my work twice. It is ' : ''}${result}`;
}
