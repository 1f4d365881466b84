// Rows that hold their questions deeper down become flat rows, one for each question.
import { isJsonObject } from '@assay/config-validation';
import { quote, type Row, simplify } from '@assay/files';
import type { Turn } from '../../items/item';
import { answersIn } from './answers';
import type { Cells } from './cells';
import { exchangeIn, turnsIn } from './chat';
import { letterAt } from './choices';
import { questionKeyAmong } from './layout';

export interface FlatRow {
  row: Row<string>;
  /** The header under which its question now stands. */
  question: string;
}

type Change = [header: string, value: unknown];

const MAX_TURNS = 200;

const isTexts = (value: unknown[]): value is string[] =>
  value.every((entry) => typeof entry === 'string');

/** The row with other columns in place of its question's. */
function flatRow({ row, layout }: Cells, question: string, changes: Change[]): FlatRow {
  const unpacked = layout.mapping.question ?? '';
  return { row: row.with([[unpacked, undefined], ...changes]), question };
}

/** Whether a question that spells a list or an object stands for that, and not for its very text. */
function isSpelt(cells: Cells, text: string): boolean {
  // JSON would have held a structure as such.
  if (cells.row.isJson) return cells.isCalled('question', /^(messages|conversations?)$/);
  if (!cells.isCalled('question', /^question$/)) return true;
  return !cells.isOwnExport && /['"](stem|role)['"]:/.test(text);
}

/** Columns that hold a list as a rule. */
const LISTS = /^(messages|conversations?|turns|paragraphs|qas)$/;

/** Messages with their roles, one of which asks something. `[]` and `[["a", "b"]]` are mere lists. */
function isChat(list: unknown[], text: string): boolean {
  const turns = /['"](role|from|speaker|author|type)['"]\s*:/.test(text) && turnsIn(list);
  return turns ? exchangeIn(turns) !== undefined : false;
}

/** The question's column as a list or an object. */
export function nestedQuestion(cells: Cells): object | undefined {
  if (!cells.mayBeStructure('question')) return undefined;
  const value = cells.row.value('question');
  if (typeof value !== 'string') return cells.structure('question');
  const spelt = isSpelt(cells, value) ? cells.structure('question') : undefined;
  const isMereList =
    Array.isArray(spelt) && !cells.isCalled('question', LISTS) && !isChat(spelt, value);
  return isMereList ? undefined : spelt;
}

/** SQuAD: an article's paragraphs, or a paragraph's questions. Each inherits what stands around it. */
function questionsUnder(entries: unknown[], around: Change[] = []): Change[][] {
  return entries.flatMap((entry) => {
    const { qas, ...own } = isJsonObject(entry) ? entry : { question: entry };
    const changes = [...around, ...Object.entries(own)];
    return Array.isArray(qas) ? questionsUnder(qas, changes) : [changes];
  });
}

/** MT-Bench: the user's turns, with a reference answer for each or for none. */
function turnByTurn(cells: Cells, turns: string[]): FlatRow[] {
  const { row, layout } = cells;
  const { question = '', answer, id } = layout.mapping;
  if (turns.length > MAX_TURNS) throw row.error('question', `has more than ${MAX_TURNS} turns`);
  const listed = cells.structure('answer', { numbersAsText: true });
  const answers: unknown[] = Array.isArray(listed) ? listed : [];
  if (answers.length > turns.length)
    throw row.error('answer', 'has more answers than there are turns');
  const earlier: Turn[] = [];
  return turns.map((content, at) => {
    const changes: Change[] = [[question, [...earlier, { role: 'user', content }]]];
    // A single answer is to the last turn.
    if (answer && (Array.isArray(listed) || at < turns.length - 1))
      changes.push([answer, answers[at] ?? null]);
    if (id && turns.length > 1 && row.text('id'))
      changes.push([id, `${row.requiredText('id')}-${at + 1}`]);
    const [reply] = answersIn(answers[at])?.texts ?? [];
    earlier.push(
      { role: 'user', content },
      ...(reply ? [{ role: 'assistant', content: reply }] : []),
    );
    return flatRow(cells, question, changes);
  });
}

function fromList(cells: Cells, list: unknown[]): FlatRow[] | undefined {
  const header = cells.layout.mapping.question ?? '';
  if (list.length === 0) throw cells.row.error('question', 'is empty');
  if (cells.isCalled('question', /^(paragraphs|qas)$/)) {
    // The id of the whole would be taken for that of each question.
    const { id } = cells.layout.mapping;
    const around: Change[] = id
      ? [
          [id, undefined],
          [`parent_${id}`, cells.row.value('id')],
        ]
      : [];
    return questionsUnder(list, around).map((changes) => flatRow(cells, 'question', changes));
  }
  if (turnsIn(list)) return undefined;
  const texts = list.map((entry) =>
    isJsonObject(entry) && Object.keys(entry).join() === 'content' ? entry.content : entry,
  );
  if (!isTexts(texts)) return undefined;
  if (cells.isCalled('question', /^turns$/)) return turnByTurn(cells, texts);
  if (!cells.isCalled('question', /^(messages|conversations?)$/)) return undefined;
  cells.warn(
    `The texts in ${cells.quoted('question')} are taken to be the user's and the assistant's in turn.`,
  );
  const turns = texts.map((content, at) => ({ role: at % 2 ? 'assistant' : 'user', content }));
  return [flatRow(cells, header, [[header, turns]])];
}

/** LangSmith, Langfuse and Braintrust: the arguments of a call, of which one is the question. */
function fromObject(cells: Cells, object: Record<string, unknown>): FlatRow[] | undefined {
  const keys = Object.keys(object);
  const header = cells.layout.mapping.question ?? '';
  // Under `input`, a cell of JSON that names no question may well be the question.
  const isWrapper =
    typeof cells.row.value('question') !== 'string' ||
    simplify(header) === 'inputs' ||
    cells.isCalled('answer', /^expectedoutput$/);
  const known = questionKeyAmong(keys);
  const key = known ?? (keys.length === 1 && isWrapper ? keys[0] : undefined);
  if (key === undefined) return undefined;
  if (!isWrapper && key !== 'stem') {
    const column = cells.quoted('question');
    if (!/^(question|messages)$/i.test(key)) {
      cells.warn(`${column} holds an object, whose whole text is taken for the question.`);
      return undefined;
    }
    cells.warn(`The question is taken from the member ${quote(key)} of ${column}.`);
  }
  const inner = (name: string) => `${header}.${name}`;
  if (!known)
    cells.warn(`The question is taken from the only member of ${cells.quoted('question')}.`);
  return [
    flatRow(
      cells,
      inner(key),
      keys.map((name) => [inner(name), object[name]]),
    ),
  ];
}

/** MMLU's own files have no header: a question, its options, and the letter of the right one. */
function fromUnnamedColumns(cells: Cells): FlatRow[] | undefined {
  const row = cells.row.under(
    Object.fromEntries(cells.row.headers.map((header) => [header, header])),
  );
  const [question = '', ...others] = row.headers;
  const [options, last = ''] = [others.slice(0, -1), others.at(-1)];
  if (options.length < 3 || !options.some((_, at) => letterAt(at) === row.text(last)))
    return undefined;
  cells.warn('The last column is taken for the answer, and those before it for the options.');
  const changes: Change[] = [
    ...others.map((header): Change => [header, undefined]),
    ['options', options.map((header) => row.exactText(header))],
    ['answer', row.text(last)],
  ];
  return [{ row: row.with(changes), question }];
}

/** Nothing for a row that is flat already, or whose question is a chat. */
export function unpack(cells: Cells, isUnnamed: boolean): FlatRow[] | undefined {
  if (isUnnamed && !cells.row.isJson) return fromUnnamedColumns(cells);
  const nested = nestedQuestion(cells);
  if (Array.isArray(nested)) return fromList(cells, nested);
  return isJsonObject(nested) ? fromObject(cells, nested) : undefined;
}
