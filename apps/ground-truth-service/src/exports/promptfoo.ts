import type { Content } from '../items/item';
import { messageFor, passageOf, rightAnswersOf } from './item-parts';

export const ASSERTIONS = ['equals', 'contains', 'similar', 'factuality'] as const;
export type Assertion = (typeof ASSERTIONS)[number];

/**
 * What promptfoo would act on: the start of a Nunjucks tag, the end of a comment, a reference to a
 * file or a package, and a last line break, which it drops from a variable.
 */
const ACTIVE = /\{(?=[{%#]|\n$)|#(?=\})|^(?:file|package)(?=:)|\n$/g;

/** A template that renders as the text. A `raw` block would not do, since the text could end it. */
const literal = (text: string): string =>
  text.replace(ACTIVE, (part) => `{{ ${JSON.stringify(part)} }}`);

function assertionsFor(answers: string[], wanted: Assertion): object[] {
  // Every text contains the empty one, and promptfoo refuses to look for it.
  const each = answers.map((answer) => ({
    type: answer === '' ? 'equals' : wanted,
    value: literal(answer),
  }));
  if (each.length < 2) return each;
  // A set scores the mean of its members. Those of `similar` score by degrees, so it takes a list instead.
  if (wanted === 'similar') return [{ type: wanted, value: answers.filter(Boolean).map(literal) }];
  return [{ type: 'assert-set', threshold: 0.5 / each.length, assert: each }];
}

/** Promptfoo renders no text that stands inside a list or in `metadata`, so those need no escapes. */
export const promptfooTest = (item: Content, assertion: Assertion): object => ({
  description: item.id,
  vars: {
    question: literal(item.question),
    history: item.history.length > 0 ? item.history.map(messageFor) : undefined,
    context: item.refs.length > 0 ? literal(item.refs.map(passageOf).join('\n\n')) : undefined,
  },
  assert: assertionsFor(rightAnswersOf(item), assertion),
  metadata: item.candidate === null ? undefined : { candidate: item.candidate },
});
