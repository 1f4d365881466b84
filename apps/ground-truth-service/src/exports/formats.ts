import { type CsvCell, writeCsv } from '@assay/files';
import type { Content, Reference } from '../items/item';
import { promptfooTest } from './promptfoo';

type Pages = AsyncIterable<Content[]>;

interface Format {
  type: string;
  extension: string;
  write(pages: Pages): AsyncIterable<string>;
}

function jsonLines(extension: string, toLine: (item: Content) => object): Format {
  return {
    type: 'application/x-ndjson; charset=utf-8',
    extension,
    async *write(pages) {
      for await (const items of pages)
        yield items.map((item) => `${JSON.stringify(toLine(item))}\n`).join('');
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

function toCell(value: Content[keyof Content]): CsvCell {
  if (typeof value === 'string' || value === null) return value;
  return Object.keys(value).length === 0 ? null : JSON.stringify(value);
}

async function* csvRows(pages: Pages): AsyncGenerator<CsvCell[]> {
  for await (const items of pages)
    for (const item of items) yield CSV_COLUMNS.map((column) => toCell(item[column]));
}

function passageOf(reference: Reference): string {
  if (typeof reference === 'string') return reference;
  const text = reference.content ?? reference.text;
  return typeof text === 'string' ? text : JSON.stringify(reference);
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
    write: (pages) => writeCsv(CSV_COLUMNS, csvRows(pages)),
  },
  promptfoo: jsonLines('promptfoo.jsonl', promptfooTest),
  'openai-evals': jsonLines('openai-evals.jsonl', ({ history, question, answer }) => ({
    input: [
      ...history.map(({ role, content }) => ({ role, content })),
      { role: 'user', content: question },
    ],
    ideal: answer,
  })),
  ragas: jsonLines('ragas.jsonl', ({ question, answer, refs }) => ({
    user_input: question,
    reference: answer,
    reference_contexts: refs.map(passageOf),
  })),
} satisfies Record<string, Format>;

export type FormatName = keyof typeof FORMATS;
