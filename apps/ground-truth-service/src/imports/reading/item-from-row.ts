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
import { exchangeOf } from './exchange';
import type { Role } from './layout';

/** An item, and whether the row gave these fields or they are defaults. */
export interface RowItem {
  item: Content;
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

/** The same for the same row, whatever the file's format and the order of its columns. */
function idFor(item: Omit<Content, 'id'>): string {
  const { bucket, question, answer, history, refs, metadata, acceptedAnswers, candidate } = item;
  // The last two count as metadata, which they were in version 1, so that its ids stay.
  const rest = [
    ...Object.values(metadata),
    ...acceptedAnswers,
    ...(candidate ? [candidate] : []),
  ].map((value) => (typeof value === 'string' ? value : JSON.stringify(value)));
  return hash(
    'sha256',
    JSON.stringify([bucket, question, answer || null, history, refs, rest.sort()]),
  ).slice(0, 20);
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
  const { question, earlier, answer, acceptedAnswers, candidate } = exchangeOf(cells, numbering);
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
    item: { id: nameIn(cells, 'id') ?? idFor(item), ...item },
    hasStatus: status !== undefined,
    hasBucket: bucket !== undefined,
  };
}
