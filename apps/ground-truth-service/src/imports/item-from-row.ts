import { hash } from 'node:crypto';
import { isJsonObject } from '@assay/config-validation';
import type { Column, Row } from '@assay/files';
import { STATUSES } from '../datasets/statuses';
import {
  type Content,
  DEFAULT_BUCKET,
  MAX_TEXT_LENGTH,
  type Reference,
  type Turn,
} from '../items/item';
import type { ImportQuery } from './imports.dto';

export type Field = Exclude<keyof Content, 'acceptedAnswers' | 'candidate'>;
type ItemRow = Row<Field>;

const QUESTIONS = [
  'prompt',
  'instruction',
  'input',
  'user_input',
  'query',
  'problem',
  'messages',
  'q',
];
const ANSWERS = [
  'ground_truth',
  'expected_answer',
  'expected_output',
  'expected',
  'ideal',
  'reference',
  'response',
  'output',
  'completion',
  'target',
  'a',
];

export const columnsFor = ({
  question,
  answer,
  id,
  header,
}: ImportQuery): Record<Field, Column> => ({
  question: { required: true, chosen: question, aliases: header ? QUESTIONS : ['1'] },
  answer: { chosen: answer, aliases: header ? ANSWERS : ['2'] },
  id: { chosen: id, aliases: ['item_id', 'question_id'] },
  bucket: {},
  status: {},
  history: {},
  refs: { aliases: ['references', 'reference_contexts', 'contexts'] },
  tags: {},
  metadata: {},
});

/** An id or a bucket, which must be able to stand in a URL. */
function nameIn(row: ItemRow, field: 'id' | 'bucket'): string | undefined {
  const name = row.text(field);
  if (name === undefined || /^(?!\.\.?$)\P{Cc}{1,200}$/u.test(name)) return name;
  throw row.error(field, 'must be one line of at most 200 characters, and not "." or ".."');
}

function limited<Text extends string | undefined>(row: ItemRow, field: Field, text: Text): Text {
  if (text && text.length > MAX_TEXT_LENGTH)
    throw row.error(field, `is longer than ${MAX_TEXT_LENGTH} characters`);
  return text;
}

const isTurn = (value: unknown): value is Turn =>
  isJsonObject(value) && typeof value.role === 'string' && typeof value.content === 'string';
const isTurns = (value: unknown): value is Turn[] => Array.isArray(value) && value.every(isTurn);
const isReference = (value: unknown): value is Reference =>
  typeof value === 'string' || isJsonObject(value);

/** A question and its answer, or a list of chat messages that ends with them. */
function exchangeIn(row: ItemRow): {
  question: string;
  answer: string | undefined;
  earlier: Turn[];
} {
  const [given, answer] = [row.value('question'), row.exactText('answer')];
  if (!isTurns(given)) {
    row.requiredText('question');
    return { question: row.exactText('question') ?? '', answer, earlier: [] };
  }
  const asked = given.findLastIndex(({ role }) => role === 'user');
  const question = given[asked]?.content;
  if (!question?.trim()) throw row.error('question', 'has no message from the user');
  return { question, answer: answer ?? given[asked + 1]?.content, earlier: given.slice(0, asked) };
}

function tagsIn(row: ItemRow): string[] {
  const given = row.structured('tags') ?? [];
  const tags: unknown[] =
    typeof given === 'string' ? given.split(/[,;|]/).map((tag) => tag.trim()) : [given].flat();
  if (tags.some((tag) => typeof tag === 'object'))
    throw row.error('tags', 'must be a list of texts');
  return tags.map(String).filter((tag) => tag !== '');
}

/** The same for the same row, whatever the file's format and the order of its columns. */
function idFor({ bucket, question, answer, history, refs, metadata }: Omit<Content, 'id'>): string {
  const rest = Object.values(metadata).map((value) =>
    typeof value === 'string' ? value : JSON.stringify(value),
  );
  return hash(
    'sha256',
    JSON.stringify([bucket, question, answer || null, history, refs, rest.sort()]),
  ).slice(0, 20);
}

export function itemFromRow(row: ItemRow, { asDrafts }: ImportQuery): Content {
  const metadata = row.others();
  /** A column that only shares a field's name, such as a "Status" of "open", is metadata like any other. */
  const fitting = <T>(field: Field, fits: (value: unknown) => value is T): T | undefined => {
    const value = row.structured(field);
    if (value === undefined || fits(value)) return value;
    metadata[field] = value;
    return undefined;
  };
  const status = fitting('status', (value): value is Content['status'] =>
    STATUSES.some((known) => known === value),
  );
  const history = fitting('history', isTurns) ?? [];
  const given = fitting('metadata', isJsonObject);
  const refs = [row.structured('refs') ?? []].flat();
  if (!refs.every(isReference)) throw row.error('refs', 'must be a list of texts or objects');

  const { question, answer, earlier } = exchangeIn(row);
  // Elsewhere a blank means that the answer is still to be written.
  const isApprovedEmpty = status === 'approved' && row.isEmptyText('answer');
  const item = {
    bucket: nameIn(row, 'bucket') ?? DEFAULT_BUCKET,
    status: (asDrafts ? undefined : status) ?? 'draft',
    question: limited(row, 'question', question),
    answer: limited(row, 'answer', answer) || (isApprovedEmpty ? '' : null),
    acceptedAnswers: [],
    candidate: null,
    history: [...history, ...earlier],
    refs,
    tags: tagsIn(row),
    metadata: { ...given, ...metadata },
  };
  return { id: nameIn(row, 'id') ?? idFor(item), ...item };
}
