import type { Content } from '../items/item';

/**
 * What promptfoo would act on: the start of a Nunjucks tag, the end of a comment, a reference to a
 * file or a package, and a last line break, which it drops from a variable.
 */
const ACTIVE = /\{(?=[{%#]|\n$)|#(?=\})|^(?:file|package)(?=:)|\n$/g;

/** A template that renders as the text. A `raw` block would not do, since the text could end it. */
const literal = (text: string): string =>
  text.replace(ACTIVE, (part) => `{{ ${JSON.stringify(part)} }}`);

export const promptfooTest = ({ id, question, answer }: Content): object => ({
  description: id,
  vars: { question: literal(question) },
  assert: answer === null ? [] : [{ type: 'equals', value: literal(answer) }],
});
