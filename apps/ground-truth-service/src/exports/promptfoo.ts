import { isJsonObject } from '@assay/config-validation';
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

/**
 * Inside a list or `metadata`, promptfoo renders no template, so `literal` is of no use there. But
 * it follows a `file://` text and a `$ref` key, which a leading space prevents.
 */
function inert(value: unknown): unknown {
  if (typeof value === 'string') return value.startsWith('file://') ? ` ${value}` : value;
  if (Array.isArray(value)) return value.map(inert);
  if (!isJsonObject(value)) return value;
  return Object.fromEntries(
    Object.entries(value).map(([key, child]) => [key === '$ref' ? ` ${key}` : key, inert(child)]),
  );
}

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

export const promptfooTest = (item: Content, assertion: Assertion): object => ({
  description: item.id,
  vars: {
    question: literal(item.question),
    history: item.history.length > 0 ? inert(item.history.map(messageFor)) : undefined,
    context: item.refs.length > 0 ? literal(item.refs.map(passageOf).join('\n\n')) : undefined,
  },
  assert: assertionsFor(rightAnswersOf(item), assertion),
  metadata: item.candidate === null ? undefined : { candidate: inert(item.candidate) },
});
