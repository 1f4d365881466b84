// What a score's name says about which way it is better.

export interface Guess {
  direction: 'higher' | 'lower';
  /** Whether the name leaves no real doubt. */
  isPlain: boolean;
}

const WANTED =
  /^(f\d|recall|precision|acc|accura\w+|exact|em|match|correct\w*|pass|passed|success|quality|grade|rating|reward|helpful\w*|relevan\w+|faithful\w*|grounded\w*|coheren\w+|fluen\w+|similarity|overlap|bleu\d*|rouge\w*|auc|ndcg|mrr|safe|safety|throughput|promptfoo)$/;
const UNWANTED =
  /^(latenc\w+|ms|millis\w*|s|secs?|seconds|duration|time|elapsed|ttft|costs?|price|usd|tokens?|errors?|loss|perplexity|wer|cer|distance|retries|fail\w*|toxic\w*|hallucinat\w+|harm|harmful\w*|unsafe|refus\w+|violations?)$/;
/** These say nothing about what is measured. */
const NEUTRAL = /^(judge|file|scores?|rate|count|mean|avg|total|overall|at|k|p?\d+)$/;
const NEGATION = /^(no|non|not|free)$/;
const PER_SECOND = /\bper (s|sec|second)\b/;

const wordsOf = (name: string): string[] =>
  name
    .replace(/(?<=[a-z])(?=[A-Z])/g, ' ')
    .toLowerCase()
    .match(/[\p{L}\p{N}]+/gu) ?? [];

/** The last word says what is measured: `token_f1` is an F1, and `recall_latency` a latency. */
export function guessDirection(name: string): Guess {
  const all = wordsOf(name);
  const words = all.filter((word) => !NEUTRAL.test(word));
  const has = (kind: RegExp) => words.some((word) => kind.test(word));
  const last = words.at(-1);
  const isCalledScore = all.includes('score');

  if (last === undefined) return { direction: 'higher', isPlain: isCalledScore };
  if (PER_SECOND.test(words.join(' ')))
    return { direction: 'higher', isPlain: words[0] === 'tokens' };
  if (has(NEGATION)) return { direction: 'higher', isPlain: false };
  if (WANTED.test(last)) return { direction: 'higher', isPlain: true };
  // A `toxicity_score` is written both ways round, and a refusal can be the right answer.
  if (UNWANTED.test(last))
    return { direction: 'lower', isPlain: !isCalledScore && !last.startsWith('refus') };
  return { direction: has(UNWANTED) && !has(WANTED) ? 'lower' : 'higher', isPlain: false };
}
