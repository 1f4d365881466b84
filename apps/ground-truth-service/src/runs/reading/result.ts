import type { Row } from '@assay/files';

/** What a row of a run's file says. */
export interface Result {
  row: number;
  id: string;
  /** Null if the system gave none. */
  output: string | null;
  /** The other columns, some of which may be scores. */
  cells: [name: string, value: unknown][];
}

export type ResultColumn = 'id' | 'output';

export const OUTPUT_ALIASES = ['response', 'prediction', 'completion', 'actual_output'];

/** A model that is asked for JSON may have its output parsed before it is saved. */
export const outputText = (value: unknown): string =>
  typeof value === 'string' ? value : JSON.stringify(value);

function outputIn(row: Row<ResultColumn>): string | null {
  const value = row.value('output');
  if (value == null || (value === '' && !row.isEmptyText('output'))) return null;
  return typeof value === 'object' ? outputText(value) : (row.exactText('output') ?? null);
}

/** The members of an object called `scores` or `metrics` are columns too. */
const spread = ([name, value]: [string, unknown]): [string, unknown][] =>
  /^(scores|metrics)$/.test(name) && typeof value === 'object' && !Array.isArray(value)
    ? Object.entries(value ?? {})
    : [[name, value]];

export function plainResult(row: Row<ResultColumn>): Result {
  const id = row.requiredText('id');
  const cells = Object.entries(row.others()).flatMap(spread);
  return { row: row.number, id, output: outputIn(row), cells };
}
