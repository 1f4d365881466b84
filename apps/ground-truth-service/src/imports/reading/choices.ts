// Multiple choice: the options join the question, and the answer is the label of the right one.
import { isJsonObject } from '@assay/config-validation';
import { simplify } from '@assay/files';

export interface Option {
  label: string;
  text: string;
  /** Where the options say so themselves. */
  isRight?: boolean;
  /** Among the columns of options, from 0. A blank one before it counts too. */
  place?: number;
}

export interface OptionColumn {
  label: string;
  header: string;
}

const OPTION_HEADER =
  /^(?:(option|choice|opt|op|answer|ans|)([a-j])|(option|choice|opt|ending|sol)(\d))$/;

export const letterAt = (index: number): string =>
  index < 26
    ? String.fromCharCode(65 + index)
    : letterAt(Math.floor(index / 26) - 1) + letterAt(index % 26);

/** A run of headers such as `A`, `B`, `C` or `option_1`, `option_2`. */
export function optionColumnsAmong(headers: string[]): OptionColumn[] {
  const runs = new Map<string, Map<string, string>>();
  for (const header of headers) {
    const [, beforeLetter, letter, beforeDigit, digit] = OPTION_HEADER.exec(simplify(header)) ?? [];
    const [prefix, mark] = [beforeLetter ?? beforeDigit, letter ?? digit];
    if (prefix !== undefined && mark)
      runs.set(prefix, (runs.get(prefix) ?? new Map<string, string>()).set(mark, header));
  }
  for (const [prefix, run] of runs) {
    const marks = [...run.keys()].sort();
    // `a` and `b` may be operands, and `answer_a` and `answer_b` two models' answers.
    const least = /^(ans|$)/.test(prefix) && run.get('a') !== 'A' ? 3 : 2;
    if (
      marks.length >= least &&
      ['abcdefghij', '0123456789', '123456789'].some((all) => all.startsWith(marks.join('')))
    )
      return marks.map((mark, index) => ({ label: letterAt(index), header: run.get(mark) ?? '' }));
  }
  return [];
}

const isText = (value: unknown): value is string => typeof value === 'string';

/** Takes off labels that the texts have already, as in `A) Rice`. */
function lettered(texts: string[]): Option[] {
  const parts = texts.map((text) => /^\(?([A-Z])[.):]\s*(.+)$/is.exec(text));
  const hasLabels = parts.every((part, index) => part?.[1]?.toUpperCase() === letterAt(index));
  return texts.map((text, index) => ({
    label: letterAt(index),
    text: (hasLabels && parts[index]?.[2]) || text,
  }));
}

function anyOptionsIn(value: unknown, isScored: boolean): { label?: unknown; text?: unknown }[] {
  if (Array.isArray(value))
    return value.every(isText) ? lettered(value) : value.every(isJsonObject) ? value : [];
  if (!isJsonObject(value)) return [];
  const { text, label, choices, labels } = value;
  if (Array.isArray(text) && Array.isArray(label))
    return text.map((each: unknown, at) => ({ label: label[at] as unknown, text: each }));
  if (!isScored) return Object.entries(value).map(([key, each]) => ({ label: key, text: each }));
  const [texts, scores] =
    Array.isArray(choices) && Array.isArray(labels)
      ? [choices, labels]
      : [Object.keys(value), Object.values(value)];
  return texts.map((each: unknown, at) => ({
    label: letterAt(at),
    text: each,
    isRight: Number(scores[at]) === 1,
  }));
}

/**
 * From a list of texts, a list of `{label, text}`, those as two lists, or an object by label.
 * `isScored`: an object of texts, in which the right ones score 1.
 */
export function optionsIn(value: unknown, isScored: boolean): Option[] | undefined {
  const options = anyOptionsIn(value, isScored);
  const isOption = (option: (typeof options)[number]): option is Option =>
    isText(option.text) && isText(option.label) && /^\w{1,2}$/.test(option.label);
  return options.length > 1 && options.every(isOption) ? options : undefined;
}

export function withOptions(question: string, options: Option[]): string {
  const isShown = ({ label, text }: Option) =>
    ['. ', ') ', ': '].some((mark) => question.includes(label + mark + text));
  if (options.every(isShown)) return question;
  return `${question}\n\n${options.map(({ label, text }) => `${label}. ${text}`).join('\n')}`;
}

export const optionAt = (options: Option[], wanted: number): Option | undefined =>
  options.find(({ place }, at) => (place ?? at) === wanted);

/** How many places the options take up, with the gaps between them. */
export const spanOf = (options: Option[]): number =>
  (options.at(-1)?.place ?? options.length - 1) + 1;

export interface Labelled {
  options: Option[];
  answer: string;
}

/** What a file's numeric answers are: places counted from 0 or 1, or the options' own texts. */
export interface Numbering {
  from: 0 | 1 | 'text';
  isSure: boolean;
}

export const isNumeric = ({ options, answer }: Labelled): boolean =>
  /^\d{1,2}(\.0)?$/.test(answer) && !options.some(({ label }) => label === answer);

/** No one row shows it: 2 is the second option, the third, or the one that reads "2". */
export function numberingOf(sample: Labelled[], likely: 0 | 1): Numbering {
  const rows = sample.filter(isNumeric);
  const fits = (from: number) =>
    rows.every(
      ({ options, answer }) => Number(answer) >= from && Number(answer) - from < spanOf(options),
    );
  const starts = ([likely, likely ? 0 : 1] as const).filter(fits);
  const areTexts = rows.every(({ options, answer }) => options.some(({ text }) => text === answer));
  if (areTexts || starts[0] === undefined)
    return { from: 'text', isSure: areTexts && starts.length === 0 };
  return { from: starts[0], isSure: starts.length === 1 };
}
