// The question, what came before it, and its answers, from the columns of a flat row.
import { quote } from '@assay/files';
import type { Turn } from '../../items/item';
import { answersIn } from './answers';
import type { Cells } from './cells';
import { exchangeIn, turnsIn } from './chat';
import {
  isNumeric,
  type Numbering,
  type Option,
  optionAt,
  optionsIn,
  spanOf,
  withOptions,
} from './choices';
import { nestedQuestion } from './unpack';

export interface Exchange {
  question: string;
  earlier: Turn[];
  answer: string | undefined;
  acceptedAnswers: string[];
  candidate: string | undefined;
  /** Whether the row has a place for each, so that leaving it empty says something. */
  states: Record<'earlier' | 'answer' | 'acceptedAnswers' | 'candidate', boolean>;
}

interface Asked extends Pick<Exchange, 'question' | 'earlier'> {
  reply?: string | undefined;
  isChat?: true;
}

/** Columns that hold several answers as a rule. In any other, a list may be one answer. */
const LISTS = /(answers|truths|targets|aliases|^ideal)$/;
/** Columns that hold the result of a call. */
const WRAPPERS = /^(outputs|expectedoutput|referenceoutputs?|chosen|rejected)$/;

function askedInChat(cells: Cells, role: 'question' | 'chat', turns: Turn[]): Asked {
  const exchange = exchangeIn(turns);
  if (!exchange) {
    const roles = [...new Set(turns.map((turn) => quote(turn.role)))].slice(0, 10).join(', ');
    throw cells.row.error(
      role,
      `has no message from the user that holds text. Its roles are: ${roles}`,
    );
  }
  const { asked, earlier, reply, rest } = exchange;
  if (asked.role !== 'user')
    cells.warn(
      `${cells.quoted(role)} has no message from the user, so its last system message is the question.`,
    );
  if (rest) {
    cells.keep(role, rest);
    cells.warn(
      `${cells.quoted(role)} ends in more than a question and its answer, such as a tool call or an image. That part is kept in metadata.`,
    );
  }
  return { question: asked.content, earlier, reply: reply?.content, isChat: true };
}

function askedIn(cells: Cells): Asked {
  const { row } = cells;
  const turns = turnsIn(nestedQuestion(cells));
  if (turns) return askedInChat(cells, 'question', turns);

  const given = row.value('question');
  if (typeof given === 'object' && given !== null)
    cells.warn(
      `${cells.quoted('question')} is a list or an object of an unknown shape, so the question is its JSON.`,
    );
  const halves = [cells.text('question'), cells.text('input')].filter((text) => text?.trim());
  if (halves.length === 0) throw row.error('question', 'is empty');
  const question = halves.join('\n\n');
  if (row.value('chat') == null) return { question, earlier: [] };

  // A chat beside the question either goes on from it or leads up to it.
  const chat = turnsIn(cells.structure('chat'));
  if (chat?.some(({ content }) => content.trim() === question.trim()))
    return askedInChat(cells, 'chat', chat);
  if (chat)
    cells.warn(`${cells.quoted('chat')} is taken for the conversation before the question.`);
  else if (cells.text('chat')?.trim()) cells.keep('chat');
  return { question, earlier: chat ?? [] };
}

/** The best first. */
export function answersUnder(
  cells: Cells,
  role: 'answer' | 'acceptedAnswers' | 'candidate',
): string[] {
  const text = cells.text(role);
  if (role === 'acceptedAnswers' && text?.includes(';') && !cells.mayBeStructure(role)) {
    cells.warn(`${cells.quoted(role)} is split into answers at its semicolons.`);
    return text.split(';').flatMap((part) => part.trim() || []);
  }
  if (!cells.mayBeStructure(role)) return text ? [text] : [];
  const [column, asTyped] = [cells.quoted(role), [text ?? '']];
  const isList = role === 'acceptedAnswers' || cells.isCalled(role, LISTS);
  const value = cells.structure(role, { numbersAsText: true });
  const found = value && answersIn(value);

  if (typeof cells.row.value(role) === 'string') {
    // JSON would have held a structure as such, so there a text is a text.
    const isSpelt = cells.row.isJson
      ? isList && !cells.isCalled(role, /^ideal$/)
      : isList || (cells.isCalled(role, WRAPPERS) && !isPlainList(value));
    if (
      !isSpelt &&
      role === 'answer' &&
      !cells.row.isJson &&
      isPlainList(value) &&
      !cells.isOwnExport
    )
      cells.warn(
        `${column} holds a list, which is kept as one answer. If these are several, name the column in the option acceptedAnswers.`,
      );
    if (!found || !isSpelt) return asTyped;
  }
  if (!found || (role === 'candidate' && found.texts.length > 1)) {
    cells.warn(`${column} is a list or an object of an unknown shape, so it is taken as its JSON.`);
    return asTyped;
  }
  if (!found.isWhole) {
    cells.keep(role, cells.structure(role));
    cells.warn(`${column} holds more than an answer. All of it is kept in metadata.`);
  }
  if (!isList && isPlainList(value) && found.texts.length > 1)
    cells.warn(
      `${column} holds a list. Its first entry is taken for the answer, and the others are accepted too.`,
    );
  return found.texts.filter((each) => each.trim() !== '');
}

const isPlainList = (value: unknown): boolean =>
  Array.isArray(value) && value.length > 0 && value.every((entry) => typeof entry === 'string');

/** Whether the answer's column gives all the right answers, though there may be only one. */
export function listsAnswers(cells: Cells): boolean {
  if (cells.isCalled('answer', LISTS)) return true;
  const value = cells.structure('answer', { numbersAsText: true });
  const isText =
    typeof cells.row.value('answer') === 'string' &&
    (cells.row.isJson || !cells.isCalled('answer', WRAPPERS) || isPlainList(value));
  return !isText && answersIn(value)?.isList === true;
}

export function optionsOf(cells: Cells): Option[] | undefined {
  const { optionColumns } = cells.layout;
  const inColumns = optionColumns.flatMap(({ label }, place) => {
    const text = cells.text(`option ${label}`);
    return text?.trim() ? { label, text, place } : [];
  });
  if (spanOf(inColumns) > inColumns.length)
    cells.warn('An option before the last is blank. The others keep their letters and numbers.');
  if (inColumns.length === 0 && cells.row.value('options') == null) return undefined;
  const isScored = cells.isCalled('options', /(scores|targets)$/);
  const options =
    inColumns.length > 0
      ? undefined
      : optionsIn(cells.structure('options', { numbersAsText: true }), isScored);
  if (!options && /[^\s[\]{}]/.test(cells.text('options') ?? '')) {
    cells.keep('options');
    cells.warn(
      `${cells.quoted('options')} is not read as a list of options, and is kept in metadata.`,
    );
  }
  return inColumns.length > 0 ? inColumns : options;
}

/** A label or an option's text stays as it is, and the number of an option becomes its label. */
function labelOf(
  cells: Cells,
  options: Option[],
  answer: string,
  numbering: () => Numbering,
): string {
  const column = cells.quoted('answer');
  const { from = 'text', isSure = true } = isNumeric({ options, answer }) ? numbering() : {};
  const counted = from === 'text' ? undefined : optionAt(options, Number(answer) - from);
  if (counted) {
    const doubt = isSure
      ? ''
      : ' The file does not show where it starts to count, so check an item.';
    cells.warn(`${column} is read as the number of an option, with ${from} for the first.${doubt}`);
    return counted.label;
  }
  const plain = answer
    .trim()
    .replace(/^\((\w)\)$/, '$1')
    .toLowerCase();
  if (
    !options.some(({ label, text }) =>
      [label, text.trim()].some((each) => each.toLowerCase() === plain),
    )
  )
    cells.warn(`${column} names none of the options, and is kept as it is.`);
  else if (!isSure)
    cells.warn(`${column} is read as the text of an option, and not as its number.`);
  return answer;
}

export function exchangeOf(cells: Cells, numbering: () => Numbering): Exchange {
  const { row } = cells;
  const { question, earlier, reply, isChat = false } = askedIn(cells);
  const options = optionsOf(cells);
  let answers = answersUnder(cells, 'answer');
  if (options && answers.length > 0)
    answers = answers.map((each) => labelOf(cells, options, each, numbering));
  else if (options) answers = options.filter(({ isRight }) => isRight).map(({ label }) => label);
  let [candidate] = answersUnder(cells, 'candidate');

  // Beside a column for the truth, the chat's own reply is what a model said.
  if (reply && !row.has('answer')) answers = [reply];
  else if (reply && reply !== answers[0]) {
    if (candidate === undefined) candidate = reply;
    else cells.keep('question', reply, 'reply');
    cells.warn(
      `${cells.quoted('answer')} is taken for the right answer, and the chat's last reply for a model's.`,
    );
  }
  const accepted = answersUnder(cells, 'acceptedAnswers');
  const answer = answers[0] ?? (row.has('answer') ? undefined : accepted[0]);
  const others =
    answers.length + accepted.length > 1 || answer === undefined
      ? new Set([...answers, ...accepted])
      : [];
  const isScored = options?.some(({ isRight }) => isRight !== undefined) ?? false;
  return {
    question: options ? withOptions(question, options) : question,
    earlier,
    answer,
    acceptedAnswers: [...others].filter((each) => each !== answer),
    candidate,
    states: {
      earlier: isChat || row.has('chat'),
      answer: row.has('answer') || isChat || isScored || answer !== undefined,
      acceptedAnswers: row.has('acceptedAnswers') || isScored || listsAnswers(cells),
      candidate: row.has('candidate') || (isChat && row.has('answer')),
    },
  };
}
