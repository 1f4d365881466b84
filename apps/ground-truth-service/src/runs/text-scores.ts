// How closely an output matches the right answers. A change here makes old runs incomparable.

/** Scripts that put no spaces between words. A dictionary would change with Node's version. */
const UNSPACED = ['Han', 'Hiragana', 'Katakana', 'Thai', 'Lao', 'Khmer', 'Myanmar', 'Tibetan']
  .map((script) => String.raw`\p{sc=${script}}`)
  .join('');
const LETTER = String.raw`[^\P{L}${UNSPACED}ー]`;
/** With its sign and its decimals, so that 5 is no part of -5 or of 5.5. */
const NUMBER = String.raw`(?:(?<![\p{L}\p{N}])-)?\p{N}+(?:[.,]\p{N}+)*`;
const WORD = String.raw`${LETTER}(?:'?${LETTER}|[\p{M}\p{N}])*`;
const CHARACTER = String.raw`[\p{L}\p{So}]\p{M}*`;
const TOKEN = new RegExp(`${WORD}|${NUMBER}|${CHARACTER}`, 'gu');

/** By way of capitals, so that ß is ss and ς is σ. The dotless ı would come back as an i. */
const foldCase = (text: string): string =>
  text
    .toLowerCase()
    .replace(/[^ı]+/g, (part) => part.toUpperCase().toLowerCase())
    .replaceAll('ς', 'σ');

const folded = (text: string): string => foldCase(text.trim().replace(/\r\n?/g, '\n')).normalize();

const tokensOf = (text: string): string[] =>
  text
    .replace(/[\uff01-\uff9f]+/g, (otherWidth) => otherWidth.normalize('NFKC'))
    .replace(/[’−]/g, (sign) => (sign === '’' ? "'" : '-'))
    .match(TOKEN) ?? [];

function f1Of(given: string[], wanted: string[]): number {
  const left = new Map<string, number>();
  for (const token of wanted) left.set(token, (left.get(token) ?? 0) + 1);
  let shared = 0;
  for (const token of given) {
    const count = left.get(token);
    if (!count) continue;
    left.set(token, count - 1);
    shared++;
  }
  return shared === 0 ? 0 : (2 * shared) / (given.length + wanted.length);
}

/** Each is the best over the answers. A missing output scores zero, and without an answer there is no score. */
export function scoreText(
  output: string | null,
  answers: string[],
): [exact: number | null, f1: number | null] {
  if (answers.length === 0) return [null, null];
  if (output === null) return [0, 0];
  const [given, wanted] = [folded(output), answers.map(folded)];
  if (wanted.includes(given)) return [1, 1];
  const tokens = tokensOf(given);
  return [0, wanted.reduce((best, answer) => Math.max(best, f1Of(tokens, tokensOf(answer))), 0)];
}
