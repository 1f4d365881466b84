import { invalid } from '@assay/problem-details';

export interface Column {
  /** Other headers that mean the same, best first. The column's own key comes before them all. */
  aliases?: readonly string[];
  required?: boolean;
  /** The header that the user picked, in place of the key and its aliases. It must exist. */
  chosen?: string | undefined;
}

export type Columns<K extends string> = Record<K, Column>;

/** The file's header for each column that it has. */
export type Mapping<K extends string> = Partial<Record<K, string>>;

/** `Manager ID`, `manager_id` and `managerId` are one name. */
export const simplify = (name: string): string =>
  name
    .normalize('NFKD')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, '') || name.trim();

const entriesOf = <K extends string>(columns: Columns<K>) =>
  Object.entries(columns) as [K, Column][];

const namesOf = (key: string, { chosen, aliases = [] }: Column): readonly string[] =>
  chosen === undefined ? [key, ...aliases] : [chosen];

/** A header serves one column, and the user's choices are served first. */
export function matchColumns<K extends string>(headers: string[], columns: Columns<K>): Mapping<K> {
  const free = new Map(headers.map((header) => [header, simplify(header)]));
  const mapping: Mapping<K> = {};
  const inTurn = entriesOf(columns).sort(
    ([, a], [, b]) => Number(a.chosen === undefined) - Number(b.chosen === undefined),
  );
  for (const [key, column] of inTurn) {
    for (const name of namesOf(key, column)) {
      const simple = simplify(name);
      const header = free.has(name) ? name : [...free].find(([, other]) => other === simple)?.[0];
      if (header === undefined) continue;
      mapping[key] = header;
      free.delete(header);
      break;
    }
  }
  return mapping;
}

export const missingColumns = <K extends string>(mapping: Mapping<K>, columns: Columns<K>): K[] =>
  entriesOf(columns)
    .filter(
      ([key, { required, chosen }]) => !(key in mapping) && (required || chosen !== undefined),
    )
    .map(([key]) => key);

export const quote = (text: string): string =>
  JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}…` : text);

export function describeMissing(key: string, column: Column, headers: string[]): string {
  const [name = key, ...others] = namesOf(key, column);
  const wanted = quote(name) + (others.length > 0 ? ` (or ${others.join(', ')})` : '');
  const found = headers.slice(0, 20).map(quote).join(', ');
  return `The file has no column ${wanted}. Its columns are: ${found || 'none'}`;
}

/** Gives every column a name of its own: a blank header becomes the column's number. */
export function nameColumns(cells: string[], columns: Columns<string>): string[] {
  const known = new Set(
    Object.values(
      matchColumns(
        cells.map((cell) => cell.trim()),
        columns,
      ),
    ),
  );
  const names = new Set<string>();
  cells.forEach((cell, index) => {
    let name = cell.trim() || String(index + 1);
    if (names.has(name) && known.has(name))
      throw invalid(`The file has two columns called ${quote(name)}: rename or remove one`);
    while (names.has(name)) name += ` (${index + 1})`;
    names.add(name);
  });
  return [...names];
}
