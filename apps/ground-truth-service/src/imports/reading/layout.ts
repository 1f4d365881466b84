// Which column of a file holds what, judged by the names alone.
import { type Column, type Mapping, quote, simplify } from '@assay/files';
import type { ImportQuery } from '../imports.dto';
import { type OptionColumn, optionColumnsAmong } from './choices';
import { looksLikeAnswer, looksLikeInput } from './lookalikes';

const names = (list: string): string[] => list.trim().split(/\s+/);

const CHATS = names('messages conversations conversation');
const QUESTIONS = names(`question prompt instruction input user_input query problem messages q
  inputs conversations conversation turns paragraphs qas question_text question_stem user_query user_message
  input_question inputs.question input_input inputs.input input_text ctx`);
const joined = (firsts: string, seconds: string): string[] =>
  names(firsts).flatMap((first) => names(seconds).map((second) => `${first}_${second}`));

const SAID = 'answer response output completion reply answers responses outputs';
/** Names that mean the truth even beside a column called `answer`, which is then a model's. */
const TRUTHS = [
  ...new Set([
    ...names(`ground_truth ground_truths ground_truth_answer expected_answer expected_output
      expected_response ideal ideal_answer reference_answer reference_output reference_outputs
      correct_answer gold_answer golden_answer gold_answers golden_answers true_answer`),
    ...joined('ground_truth gt gold golden ideal expected reference ref true target desired', SAID),
    // `correct_answers` are the accepted ones, and `answer_correct` is a verdict.
    ...joined('correct', 'response output completion reply'),
    ...joined(SAID, 'ground_truth gt gold ideal expected'),
    'gt',
  ]),
];
const REPLIES = names(
  'response output completion outputs output_answer outputs.answer output_output outputs.output',
);
/** Often something else: a rating, a class, a worked solution. */
const UNSURE = names('solution canonical_solution label correct a');

const MEDIA = names(
  'image images image_url audio audios video videos table tools functions function',
);

/** For each field the names of its column, best first. Earlier fields are served first. */
const NAMES = {
  question: QUESTIONS,
  answer: [
    ...TRUTHS,
    ...names(
      'answer answers expected reference target targets gold best_answer answer_key final_answer',
    ),
    ...REPLIES,
    ...names('chosen model_answer correct_option cop answer_index answer_idx correct_idx'),
    ...UNSURE,
  ],
  acceptedAnswers: names(
    'accepted_answers correct_answers possible_answers alternative_answers answer_aliases',
  ),
  candidate: [
    ...names(`candidate actual_output actual_answer generated_answer predicted_answer prediction
      model_output model_response model_answer answer`),
    ...REPLIES,
    'rejected',
  ],
  id: names('id item_id question_id'),
  bucket: ['bucket'],
  status: ['status'],
  system: names('system system_prompt system_message'),
  history: names('history chat_history conversation_history'),
  options: names('choices options endings target_scores mc1_targets'),
  refs: names('refs references reference_contexts contexts'),
  passages: names(
    'context retrieved_contexts retrieval_context passage passages paragraph article story',
  ),
  tags: ['tags'],
  metadata: ['metadata'],
};

/** `input` is the second half of an instruction, and `chat` a conversation beside a question. */
export type Role = keyof typeof NAMES | 'input' | 'chat' | `option ${string}`;

/** What a model is given may stand under a prefix, as in `inputs.context`. */
const PREFIXED: readonly Role[] = [
  'question',
  'input',
  'system',
  'history',
  'options',
  'refs',
  'passages',
];
const PREFIXES = ['inputs', 'input', 'question'];

export interface Layout {
  mapping: Mapping<Role>;
  optionColumns: OptionColumn[];
  /** The headers that no role has taken. */
  others: string[];
  /** What the names left in doubt. */
  guesses: string[];
}

const SIMPLE = new Map([...Object.values(NAMES).flat()].map((name) => [name, simplify(name)]));
const simple = (name: string): string => SIMPLE.get(name) ?? simplify(name);
const isAmong = (list: string[], header = ''): boolean =>
  list.map(simple).includes(simplify(header));

/** The best of an object's keys to take a question from. */
export const questionKeyAmong = (keys: string[]): string | undefined =>
  [...QUESTIONS, 'stem', 'text', 'message']
    .map((name) => keys.find((key) => simplify(key) === simple(name)))
    .find(Boolean);

/** What the reader needs to find the header, and to refuse a file that lacks a column. */
export const columnsFor = (query: ImportQuery): Record<string, Column> => ({
  question: {
    required: true,
    chosen: query.question,
    aliases: query.header ? QUESTIONS.slice(1) : ['1'],
  },
  answer: { chosen: query.answer, aliases: NAMES.answer },
  id: { chosen: query.id, aliases: NAMES.id },
  acceptedAnswers: { chosen: query.acceptedAnswers },
  candidate: { chosen: query.candidate },
  refs: { aliases: NAMES.refs },
  ...{ bucket: {}, status: {}, history: {}, tags: {}, metadata: {} },
});

/** Hands out each header once. */
class Headers {
  readonly mapping: Mapping<Role> = {};
  private readonly free: Set<string>;
  private readonly bySimpleName: Map<string, string>;

  constructor(headers: string[]) {
    this.free = new Set(headers);
    this.bySimpleName = new Map(headers.toReversed().map((header) => [simplify(header), header]));
  }

  get left(): string[] {
    return [...this.free];
  }

  find(wanted: string[], prefixes: string[] = []): string | undefined {
    for (const prefix of ['', ...prefixes])
      for (const name of wanted) {
        const header = this.free.has(prefix + name)
          ? prefix + name
          : this.bySimpleName.get(prefix + simple(name));
        if (header !== undefined && this.free.has(header)) return header;
      }
    return undefined;
  }

  take(role: Role, wanted: string[]): void {
    const header = this.mapping[role] ?? this.find(wanted, PREFIXED.includes(role) ? PREFIXES : []);
    if (header === undefined) return;
    this.mapping[role] = header;
    this.free.delete(header);
  }
}

function guessesAbout(headers: Headers, query: ImportQuery, hasOptions: boolean): string[] {
  const { question = '', answer, candidate } = headers.mapping;
  const guesses: string[] = [];
  const unmentioned = new Set(headers.left);
  const leftOver = (looksLike: (header: string) => boolean, what: string) => {
    const found = [...unmentioned].filter(looksLike).slice(0, 20);
    if (found.length > 0)
      guesses.push(`Only kept in metadata, though ${what}: ${found.map(quote).join(', ')}.`);
  };
  const rival = (role: string, taken: string, header?: string) => {
    if (header === undefined) return;
    unmentioned.delete(header);
    guesses.push(
      `The ${role} is taken from ${quote(taken)}, and ${quote(header)} is kept in metadata. The option ${role} names another column.`,
    );
  };
  rival('question', question, headers.find([...QUESTIONS, 'instructions'], PREFIXES));
  if (question === 'ctx' && query.question === undefined)
    guesses.push('"ctx" is taken for the question. The option question names another column.');
  const medium = headers.find(MEDIA, PREFIXES);
  if (medium !== undefined)
    guesses.push(`The question may need ${quote(medium)}, which is only kept in metadata.`);
  if (medium !== undefined) unmentioned.delete(medium);
  leftOver(looksLikeInput, 'the question may need it');
  if (query.answer !== undefined) return guesses;
  if (answer !== undefined)
    rival('answer', answer, headers.find(query.header ? NAMES.answer : ['3']));
  leftOver(looksLikeAnswer, 'it may be the right answer or an option');
  if (answer === undefined) return guesses;
  if (candidate !== undefined && query.candidate === undefined && candidate !== 'candidate')
    guesses.push(
      `${quote(answer)} is taken for the right answer, and ${quote(candidate)} for a model's. The options answer and candidate name other columns.`,
    );
  else if (isAmong(UNSURE, answer) && !hasOptions && simplify(question) !== 'q')
    guesses.push(
      `${quote(answer)} is taken for the answer. The option answer names another column.`,
    );
  return guesses;
}

/** `unpacked` is the header of a question that was taken out of a nested value. */
export function layoutOf(given: string[], query: ImportQuery, unpacked?: string): Layout {
  const headers = new Headers(given);
  const { mapping } = headers;
  const chosen = { ...query, question: unpacked ?? query.question };
  const roles = Object.keys(NAMES) as (keyof typeof NAMES)[];
  const choiceFor = (role: Role) => (chosen as Mapping<Role>)[role];
  for (const role of roles) {
    const name = choiceFor(role);
    if (name !== undefined) headers.take(role, [name]);
  }
  // Before the answer, which must not be option A.
  const optionColumns = optionColumnsAmong(headers.left);
  for (const { label, header } of optionColumns) headers.take(`option ${label}`, [header]);

  const numbered: Partial<typeof NAMES> = query.header ? {} : { question: ['1'], answer: ['2'] };
  for (const role of roles) {
    if (choiceFor(role) === undefined)
      headers.take(role, [...(numbered[role] ?? []), ...NAMES[role]]);
    if (role !== 'question' || query.question !== undefined) continue;
    const name = simplify(mapping.question ?? '');
    if (name.endsWith('instruction')) headers.take('input', ['input', 'context']);
    if (name.endsWith('prompt')) headers.take('input', ['input']);
  }
  if (mapping.answer === undefined && query.question === undefined) headers.take('chat', CHATS);
  const hasOptions = optionColumns.length > 0 || mapping.options !== undefined;
  return {
    mapping,
    optionColumns,
    others: headers.left,
    guesses: guessesAbout(headers, query, hasOptions),
  };
}
