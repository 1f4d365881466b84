import { isDeepStrictEqual } from 'node:util';
import type { ExperimentView } from '../experiments/experiments.dto';

export interface Change {
  field: string;
  from: unknown;
  to: unknown;
}

function flatten(experiment: ExperimentView | undefined): Map<string, unknown> {
  if (!experiment) return new Map();
  const { variants, created_at, updated_at, ...fields } = experiment;
  const variantFields = variants.flatMap(({ name, allocation, config }): [string, unknown][] => [
    [`variants.${name}.allocation`, allocation],
    [`variants.${name}.config`, config],
  ]);
  // Through JSON, so that values compare as they are stored: without classes or absent keys.
  return new Map(
    JSON.parse(JSON.stringify([...Object.entries(fields), ...variantFields])) as [
      string,
      unknown,
    ][],
  );
}

export function changesBetween(
  before: ExperimentView | undefined,
  after: ExperimentView,
): Change[] {
  const [old, now] = [flatten(before), flatten(after)];
  return [...new Set([...old.keys(), ...now.keys()])]
    .map((field) => ({ field, from: old.get(field) ?? null, to: now.get(field) ?? null }))
    .filter(({ from, to }) => !isDeepStrictEqual(from, to));
}
