import { hash } from 'node:crypto';
import { isJsonObject } from '@assay/config-validation';
import { quote, structureIn } from '@assay/files';
import { type Status, STATUSES } from '../../datasets/statuses';
import {
  type Content,
  DEFAULT_BUCKET,
  isReference,
  ITEM_NAME,
  MAX_TEXT_LENGTH,
  type Reference,
  type Turn,
} from '../../items/item';
import type { Cells } from './cells';
import { turnsIn } from './chat';
import type { Numbering } from './choices';
import { type Exchange, exchangeOf, listsAnswers } from './exchange';
import type { Role } from './layout';

const OPTIONAL_FIELDS = [
  'answer',
  'acceptedAnswers',
  'candidate',
  'history',
  'refs',
  'tags',
] as const;
type OptionalField = (typeof OPTIONAL_FIELDS)[number];

/** An item, and whether the row gave these fields or they are defaults. */
export interface RowItem {
  item: Content;
  /** The fields that the row speaks of, if only to leave them empty. */
  stated: OptionalField[];
  hasStatus: boolean;
  hasBucket: boolean;
}

function nameIn({ row }: Cells, role: 'id' | 'bucket'): string | undefined {
  const name = row.text(role);
  if (name === undefined || ITEM_NAME.pattern.test(name)) return name;
  throw row.error(role, ITEM_NAME.message);
}

function limited<Text extends string | undefined>({ row }: Cells, role: Role, text: Text): Text {
  if (text && text.length > MAX_TEXT_LENGTH)
    throw row.error(role, `is longer than ${MAX_TEXT_LENGTH} characters`);
  return text;
}

/** A column that only shares a field's name, such as a "Status" of "open", is metadata like any other. */
function fitting<T>(
  cells: Cells,
  role: Role,
  read: (value: unknown) => T | undefined,
): T | undefined {
  const value = cells.row.structured(role);
  if (value === undefined) return undefined;
  const fit = read(value);
  if (fit === undefined) cells.keep(role, value, role);
  return fit;
}

function historyIn(cells: Cells): Turn[] {
  const system = cells.text('system');
  const given = cells.structure('history');
  const turns = turnsIn(given);
  if (!turns && cells.text('history')?.trim()) {
    cells.keep('history', given);
    cells.warn(`${cells.quoted('history')} is not a list of messages, and is kept in metadata.`);
  }
  if (!system?.trim()) return turns ?? [];
  if (cells.isCalled('system', /^system$/))
    cells.warn(
      `${cells.quoted('system')} is taken for the system message, which starts the history.`,
    );
  return [{ role: 'system', content: system }, ...(turns ?? [])];
}

function refsIn(cells: Cells): Reference[] {
  const { row } = cells;
  const refs = [row.structured('refs') ?? []].flat();
  if (!refs.every(isReference)) throw row.error('refs', 'must be a list of texts or objects');
  if (row.value('passages') == null) return refs;
  // HotpotQA has each passage as its title and its sentences.
  const passages = [cells.structure('passages') ?? cells.text('passages')]
    .flat()
    .map((passage: unknown) => {
      const [title, sentences, ...more] = Array.isArray(passage) ? (passage as unknown[]) : [];
      const isTitled =
        Array.isArray(sentences) &&
        sentences.every((each) => typeof each === 'string') &&
        more.length === 0;
      return isTitled
        ? { title, content: sentences.map((each) => each.trim()).join(' ') }
        : passage;
    });
  const all = passages.every(isReference) ? passages : [cells.text('passages') ?? ''];
  return [...refs, ...all.filter((passage) => typeof passage !== 'string' || passage.trim())];
}

function tagsIn({ row }: Cells): string[] {
  const given = row.structured('tags') ?? [];
  const listed =
    typeof given === 'string'
      ? (structureIn(given, { numbersAsText: true }) ??
        given.split(/[,;|]/).map((tag) => tag.trim()))
      : given;
  const tags: unknown[] = [listed].flat();
  if (tags.some((tag) => typeof tag === 'object'))
    throw row.error('tags', 'must be a list of texts');
  return tags.map(String).filter((tag) => tag !== '');
}

/**
 * The same for the same row, whatever the order of its columns. Cells that were metadata in version 1
 * count as that, so that its ids stay.
 */
function idFor(cells: Cells, item: Omit<Content, 'id'>, earlier: Turn[]): string {
  const { bucket, question, answer, metadata, acceptedAnswers, candidate } = item;
  const cell = (role: Role): unknown[] => (cells.text(role)?.trim() ? [cells.row.value(role)] : []);
  const turns = turnsIn(cells.structure('history'));
  const wasHistory = cells.isCalled('history', /^history$/);
  const rest = [
    ...Object.values(metadata),
    ...cell('system'),
    ...cell('passages'),
    ...cell('acceptedAnswers'),
    ...cell('candidate'),
    ...(turns && !wasHistory ? cell('history') : []),
    ...(acceptedAnswers.length > 0 && (!cells.row.has('acceptedAnswers') || listsAnswers(cells))
      ? acceptedAnswers
      : []),
    ...(candidate && cell('candidate').length === 0 ? [candidate] : []),
  ].map((value) => (typeof value === 'string' ? value : JSON.stringify(value)));
  const history = [...(turns && wasHistory ? turns : []), ...earlier];
  const refs = [cells.row.structured('refs') ?? []].flat();
  return hash(
    'sha256',
    JSON.stringify([bucket, question, answer || null, history, refs, rest.sort()]),
  ).slice(0, 20);
}

function statedIn({ row }: Cells, { states }: Exchange): OptionalField[] {
  const isStated: Record<OptionalField, boolean> = {
    answer: states.answer,
    acceptedAnswers: states.acceptedAnswers,
    candidate: states.candidate,
    history: states.earlier || row.has('history') || row.has('system'),
    refs: row.has('refs') || row.has('passages'),
    tags: row.has('tags'),
  };
  return OPTIONAL_FIELDS.filter((field) => isStated[field]);
}

function metadataIn(
  cells: Cells,
  given: Record<string, unknown> | undefined,
): Record<string, unknown> {
  const { leftovers } = cells;
  if (!given) return leftovers;
  // Where a column has the name of a member, both stay.
  const members = Object.entries(given).map(([key, value]): [string, unknown] => [
    Object.hasOwn(leftovers, key) && leftovers[key] !== value ? `metadata.${key}` : key,
    value,
  ]);
  return { ...Object.fromEntries(members), ...leftovers };
}

function warnOfNoAnswer(cells: Cells): void {
  if (cells.row.has('answer')) {
    cells.warn(`${cells.quoted('answer')} holds no answer.`);
    return;
  }
  const others = cells.layout.others.slice(0, 20).map(quote).join(', ');
  cells.warn(
    `No answer was found.${others && ` If one of these columns holds it, name that in the option answer: ${others}.`}`,
  );
}

export function itemFromRow(cells: Cells, numbering: () => Numbering): RowItem {
  const status = fitting(cells, 'status', (value): Status | undefined =>
    STATUSES.find((known) => known === value),
  );
  const history = historyIn(cells);
  const given = fitting(cells, 'metadata', (value) => (isJsonObject(value) ? value : undefined));
  const refs = refsIn(cells);
  const exchange = exchangeOf(cells, numbering);
  const { question, earlier, answer, acceptedAnswers, candidate } = exchange;
  if (answer === undefined && status !== 'approved') warnOfNoAnswer(cells);

  // Elsewhere a blank means that the answer is still to be written.
  const isApprovedEmpty = status === 'approved' && cells.row.isEmptyText('answer');
  const bucket = nameIn(cells, 'bucket');
  const item = {
    bucket: bucket ?? DEFAULT_BUCKET,
    status: status ?? 'draft',
    question: limited(cells, 'question', question),
    answer: limited(cells, 'answer', answer) ?? (isApprovedEmpty ? '' : null),
    acceptedAnswers: acceptedAnswers.map((each) => limited(cells, 'answer', each)),
    candidate: limited(cells, 'candidate', candidate) ?? null,
    history: [...history, ...earlier],
    refs,
    tags: tagsIn(cells),
    metadata: metadataIn(cells, given),
  };
  return {
    item: { id: nameIn(cells, 'id') ?? idFor(cells, item, earlier), ...item },
    stated: statedIn(cells, exchange),
    hasStatus: status !== undefined,
    hasBucket: bucket !== undefined,
  };
}
