// The file of `promptfoo eval -o`, as JSON or JSON Lines.
import { quote, type Row, type RowIssue } from '@assay/files';
import { invalid } from '@assay/problem-details';
import type { ScoreOptions } from '../scores';
import { outputText, type Result } from './result';

export const PROMPTFOO_ROWS = ['results', 'results'];

const FIELDS = ['testCase', 'promptIdx', 'response', 'prompt', 'provider'] as const;
const MAPPING = Object.fromEntries(FIELDS.map((field) => [field, field]));
/** Its `failureReason` when a provider or a grader broke, as opposed to an assertion that failed. */
const BROKE = 2;
/** They vary with the machine and with promptfoo's cache, so they are scores only when named. */
const ON_REQUEST = ['latencyMs', 'cost'];
const MAX_LISTED = 20;

export interface PromptfooOptions extends ScoreOptions {
  prompt?: string;
  provider?: string;
}

/** Any JSON value, as far as `?.` is concerned. */
type Loose = Record<string, unknown> | null | undefined;

const textIn = (value: unknown) => (typeof value === 'string' ? value : '');

/** Reads the results of one prompt and one provider, and refuses to choose among several. */
export class PromptfooResults {
  private readonly seen = new Map<unknown, string>();
  private readonly chosen = new Map<unknown, string>();
  private errors?: RowIssue & { count: number };

  constructor(private readonly options: PromptfooOptions) {}

  get areRead(): boolean {
    return this.seen.size > 0;
  }

  static wrote(row: Row<string>): boolean {
    const { headers } = row;
    return row.isJson && headers.includes('testCase') && headers.includes('promptIdx');
  }

  /** `undefined` for a result of another prompt or provider. */
  read(source: Row<string>): Result | undefined {
    const row = source.under(MAPPING);
    if (!this.isChosen(row)) return undefined;
    const description = (row.value('testCase') as Loose)?.description;
    const id = typeof description === 'number' ? String(description) : textIn(description).trim();
    if (!id)
      throw row.error(
        'testCase',
        "has no description, where Assay's export of the tests puts the item's id",
      );

    const response = row.value('response') as Loose;
    const others = row.others();
    if (response?.error || response?.output == null) {
      this.errors ??= { row: row.number, message: textIn(others.error), count: 0 };
      this.errors.count++;
      return { row: row.number, id, output: null, cells: [] };
    }
    const graded = { ...(others.namedScores as Loose), promptfoo: others.score };
    const asked = ON_REQUEST.filter((name) => this.options.lowerIsBetter.includes(name));
    const cells = [
      ...(others.failureReason === BROKE ? [] : Object.entries(graded)),
      ...(response.cached ? [] : asked.map((name): [string, unknown] => [name, others[name]])),
    ];
    return { row: row.number, id, output: outputText(response.output), cells };
  }

  /** Throws unless the rows were of one run. */
  finish(): RowIssue[] {
    const { seen, chosen, errors, options } = this;
    const listed = (choices: typeof seen) => [...choices.values()].join('; ');
    if (seen.size === 0 && (options.prompt ?? options.provider))
      throw invalid('The options prompt and provider are for a file that promptfoo wrote');
    if (seen.size > 0 && chosen.size === 0)
      throw invalid(`The file has no such prompt and provider. It has: ${listed(seen)}`);
    if (chosen.size > 1)
      throw invalid(
        `The file holds several runs. Choose one with the options prompt and provider, and give a label to any that look alike: ${listed(chosen)}`,
      );
    if (!errors) return [];
    const { row, count, message } = errors;
    const rows = `Row ${row}${count > 1 ? ` and ${count - 1} more` : ''}`;
    const first = message && `, such as ${quote(message.split('\n', 1).join())}`;
    return [{ row, message: `${rows}: promptfoo got an error in place of an output${first}` }];
  }

  private isChosen(row: Row<string>): boolean {
    const prompt = textIn((row.value('prompt') as Loose)?.label);
    const { id, label } = (row.value('provider') as Loose) ?? {};
    const wanted = this.options;
    const isChosen =
      // The label of a prompt from a file is the file's name, a colon and the text.
      (!wanted.prompt || prompt === wanted.prompt || prompt.startsWith(`${wanted.prompt}: `)) &&
      (!wanted.provider || [id, label].includes(wanted.provider));
    const pair = row.value('promptIdx');
    for (const pairs of isChosen ? [this.seen, this.chosen] : [this.seen])
      if (pairs.size < MAX_LISTED && !pairs.has(pair))
        pairs.set(pair, `prompt ${quote(prompt)}, provider ${quote(textIn(label) || textIn(id))}`);
    return isChosen;
  }
}
