import { type CsvCell, writeCsv } from '@assay/files';
import type { Content } from '../items/item';
import { messageFor, passageOf, rightAnswersOf } from './item-parts';
import { type Assertion, promptfooTest } from './promptfoo';

type Pages = AsyncIterable<Content[]>;

export interface FormatOptions {
  assertion?: Assertion | undefined;
  /** Whether a table needs the columns `acceptedAnswers` and `candidate`. */
  hasMoreAnswers?: boolean;
}

interface Format {
  type: string;
  extension: string;
  write(pages: Pages, options: FormatOptions): AsyncIterable<string>;
}

function jsonLines(
  extension: string,
  toLine: (item: Content, options: FormatOptions) => object,
): Format {
  return {
    type: 'application/x-ndjson; charset=utf-8',
    extension,
    async *write(pages, options) {
      for await (const items of pages)
        yield items.map((item) => `${JSON.stringify(toLine(item, options))}\n`).join('');
    },
  };
}

const CSV_COLUMNS = [
  'id',
  'bucket',
  'status',
  'question',
  'answer',
  'history',
  'refs',
  'tags',
  'metadata',
] as const;
const ALL_CSV_COLUMNS = [...CSV_COLUMNS, 'acceptedAnswers', 'candidate'] as const;

function toCell(value: Content[keyof Content]): CsvCell {
  if (typeof value === 'string' || value === null) return value;
  return Object.keys(value).length === 0 ? null : JSON.stringify(value);
}

async function* csvRows(
  pages: Pages,
  columns: readonly (keyof Content)[],
): AsyncGenerator<CsvCell[]> {
  for await (const items of pages)
    for (const item of items) yield columns.map((column) => toCell(item[column]));
}

/** Without the fields that version 1 lacked, unless they are filled: its snapshots keep their hashes. */
const ownLine = (item: Content): object => ({
  ...item,
  acceptedAnswers: item.acceptedAnswers.length > 0 ? item.acceptedAnswers : undefined,
  candidate: item.candidate ?? undefined,
});

export const FORMATS = {
  jsonl: jsonLines('jsonl', ownLine),
  csv: {
    type: 'text/csv; charset=utf-8',
    extension: 'csv',
    write(pages, { hasMoreAnswers }) {
      const columns = hasMoreAnswers ? ALL_CSV_COLUMNS : CSV_COLUMNS;
      return writeCsv(columns, csvRows(pages, columns));
    },
  },
  promptfoo: jsonLines('promptfoo.jsonl', (item, { assertion = 'equals' }) =>
    promptfooTest(item, assertion),
  ),
  'openai-evals': jsonLines('openai-evals.jsonl', (item) => ({
    input: [...item.history.map(messageFor), { role: 'user', content: item.question }],
    ideal: item.acceptedAnswers.length > 0 ? rightAnswersOf(item) : item.answer,
  })),
  ragas: jsonLines('ragas.jsonl', ({ question, answer, refs, candidate }) => ({
    user_input: question,
    reference: answer,
    reference_contexts: refs.map(passageOf),
    response: candidate ?? undefined,
  })),
} satisfies Record<string, Format>;

export type FormatName = keyof typeof FORMATS;
