// Digits as people group them. A run such as "4111 1111 1111 1111 12/28" can hold several numbers,
// so each stretch of its words is a candidate.
import type { Span } from './spans';

const RUN = /(?:\(?\+ ?)?\(?\d+(?:(?:\) ?[-./]? ?| ?\(| - |-| ?\/ ?|\.| {1,2})\d+)*/g;
/** A part of a run that is never split. */
const WORD = /(?:\(?\+ ?)?\(?\d[^ /]*/g;
/** How much of the text on either side has a bearing on what a number is. */
const CONTEXT = 48;
/** As in "+33 (0) 1 99 00 12 34", with one to spare. */
const MAX_WORDS = 8;

export interface Candidate extends Span {
  written: string;
  groups: string[];
  digits: string;
  before: string;
  after: string;
  /** No other digits of the run are left over beside it. */
  isWhole: boolean;
}

export interface NumberKind {
  minDigits: number;
  maxDigits: number;
  /** Zero if it is not of this kind. Of the candidates with one start, the highest wins, and then the longest. */
  likelihood(candidate: Candidate): number;
}

type Word = Span & { groups: string[] };

function* candidatesFrom(
  text: string,
  words: Word[],
  first: number,
  opens: boolean,
  { minDigits, maxDigits }: NumberKind,
): Generator<Candidate & { last: number }> {
  let groups: string[] = [];
  for (let last = first; last < Math.min(words.length, first + MAX_WORDS); last++) {
    const { end, groups: more } = words[last] as Word;
    groups = groups.concat(more);
    const digits = groups.join('');
    if (digits.length > maxDigits) return;
    if (digits.length < minDigits) continue;
    let { start } = words[first] as Word;
    // The bracket of "(020 7946 0123)" belongs to the sentence.
    if (text[start] === '(' && !text.slice(start, end).includes(')')) start++;
    yield {
      start,
      end,
      written: text.slice(start, end),
      groups,
      digits,
      before: text.slice(Math.max(0, start - CONTEXT), start),
      after: text.slice(end, end + CONTEXT),
      isWhole: opens && last === words.length - 1,
      last,
    };
  }
}

/** Each word starts a bounded number of candidates, so the time is linear in the text. */
export function findNumbers(text: string, kind: NumberKind): Span[] {
  const found: Span[] = [];
  for (const { 0: run, index: offset } of text.matchAll(RUN)) {
    if (run.length < kind.minDigits) continue;
    const words = Array.from(run.matchAll(WORD), ({ 0: word, index }) => ({
      start: offset + index,
      end: offset + index + word.length,
      groups: word.match(/\d+/g) ?? [],
    }));
    for (let first = 0, untaken = 0; first < words.length; first = Math.max(first + 1, untaken)) {
      let best: (Span & { last: number; likelihood: number }) | undefined;
      for (const candidate of candidatesFrom(text, words, first, first === untaken, kind)) {
        const likelihood = kind.likelihood(candidate);
        if (likelihood >= (best?.likelihood ?? 1)) best = { ...candidate, likelihood };
      }
      if (!best) continue;
      found.push({ start: best.start, end: best.end });
      untaken = best.last + 1;
    }
  }
  return found;
}
