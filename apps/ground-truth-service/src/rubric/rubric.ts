// What a rubric is, and which scores fit it. Whoever gives the scores, these are the rules.
import type { FieldError } from '@assay/problem-details';

export const KINDS = ['boolean', 'scale', 'choice'] as const;
export type Kind = (typeof KINDS)[number];

export interface Entry {
  name: string;
  kind: Kind;
  description?: string;
  required?: boolean;
  min?: number;
  max?: number;
  options?: string[];
}

export type Rubric = Entry[];
export type Score = boolean | number | string;
export type Scores = Record<string, Score>;

/** The metric that a verdict has beside its scores. */
const RESERVED_NAME = 'unchanged';
const KIND_WITH = { min: 'scale', max: 'scale', options: 'choice' } as const;

function entryErrors(entry: Entry): FieldError[] {
  const errors: FieldError[] = [];
  for (const field of ['min', 'max', 'options'] as const) {
    const isNeeded = entry.kind === KIND_WITH[field];
    if (isNeeded !== (entry[field] !== undefined))
      errors.push({
        field,
        error: `is ${isNeeded ? 'required' : 'only'} for a ${KIND_WITH[field]}`,
      });
  }
  const { name, min = -Infinity, max = Infinity, options = [] } = entry;
  if (name === RESERVED_NAME)
    errors.push({ field: 'name', error: 'is taken by the metric that every verdict has' });
  if (min >= max) errors.push({ field: 'max', error: 'must be greater than min' });
  if (new Set(options).size < options.length)
    errors.push({ field: 'options', error: 'must not repeat an option' });
  return errors;
}

/** What is wrong with a rubric whose fields have the right types. */
export const rubricErrors = (rubric: Rubric): FieldError[] =>
  rubric.flatMap((entry, index) => {
    const errors = entryErrors(entry);
    if (rubric.findIndex(({ name }) => name === entry.name) < index)
      errors.push({ field: 'name', error: 'is the name of an earlier entry' });
    return errors.map(({ field, error }) => ({ field: `rubric[${index}].${field}`, error }));
  });

/** Why a value is no score for the entry, if it is none. Nothing is converted: `"4"` is not 4. */
function misfit({ kind, min = 0, max = 0, options = [] }: Entry, value: unknown) {
  switch (kind) {
    case 'boolean':
      return typeof value === 'boolean' ? undefined : 'must be true or false';
    case 'scale':
      return typeof value === 'number' && value >= min && value <= max
        ? undefined
        : `must be a number from ${min} to ${max}`;
    case 'choice':
      return options.some((option) => option === value)
        ? undefined
        : `must be one of: ${options.join(', ')}`;
  }
}

export const fits = (entry: Entry, value: unknown): value is Score => !misfit(entry, value);

/** An entry can be called `constructor`, which every object seems to have. */
export const scoreIn = <Value>(scores: Record<string, Value>, name: string): Value | undefined =>
  Object.hasOwn(scores, name) ? scores[name] : undefined;

/**
 * What keeps `given` from being scores on the rubric. A `null` is no score. Unless they are
 * `partial`, as in a draft, every required entry must have one.
 */
export function scoreErrors(
  rubric: Rubric,
  given: Record<string, unknown>,
  { partial = false } = {},
): FieldError[] {
  const names = rubric.map(({ name }) => name);
  const unknown = rubric.length
    ? `is not in the rubric, which has: ${names.join(', ')}`
    : 'cannot be given, because the dataset has no rubric';
  const errorOf = (entry: Entry) => {
    const value = scoreIn(given, entry.name);
    if (value != null) return misfit(entry, value);
    return entry.required && !partial ? 'is required' : undefined;
  };
  return [
    ...rubric.map((entry) => [entry.name, errorOf(entry)]),
    ...Object.keys(given).map((name) => [name, names.includes(name) ? undefined : unknown]),
  ].flatMap(([name, error]) => (error ? { field: `scores.${name}`, error } : []));
}

/** Those of the values that are scores on the rubric, which may have changed since they were given. */
export const fitting = (rubric: Rubric, given: Record<string, unknown>): Scores =>
  Object.fromEntries(
    rubric.flatMap((entry) => {
      const value = scoreIn(given, entry.name);
      return fits(entry, value) ? [[entry.name, value]] : [];
    }),
  );

/** Scores as an event's `metrics`: `true` is 1 and `false` is 0. A choice has no number. */
export const metricsOf = (scores: Scores): Record<string, number> =>
  Object.fromEntries(
    Object.entries(scores).flatMap(([name, value]) =>
      typeof value === 'string' ? [] : [[name, Number(value)]],
    ),
  );
