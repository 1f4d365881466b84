import { isDeepStrictEqual } from 'node:util';
import type { JsonObject } from '@assay/config-validation';
import type { Experiment } from './experiments-file';

const MAX_LINES = 20;

export const show = (value: unknown): string => JSON.stringify(value ?? null);

function fieldsOf({
  id,
  name,
  variants = [],
  created_at,
  updated_at,
  etag,
  ...fields
}: Experiment): JsonObject {
  for (const { name, allocation, config, disabled } of variants)
    Object.assign(fields, {
      [`${name}.allocation`]: allocation,
      [`${name}.config`]: config,
      [`${name}.disabled`]: disabled === true,
    });
  return fields;
}

/** One line for each field that differs. Without `before`, for each field that is in use. */
export function differences(before: Experiment | undefined, after: Experiment): string[] {
  const [old, now] = [before ? fieldsOf(before) : {}, fieldsOf(after)];
  const isUnused = (field: string, value: unknown) =>
    value == null ||
    (value === false && /^cuped$|\.disabled$/.test(field)) ||
    (field === 'segments' && isDeepStrictEqual(value, []));
  return Object.keys({ ...old, ...now })
    .filter((field) => !(isUnused(field, old[field]) && isUnused(field, now[field])))
    .filter((field) => !isDeepStrictEqual(old[field], now[field]))
    .map((field) => `${field}: ${field in old ? `${show(old[field])} → ` : ''}${show(now[field])}`);
}

function marked(mark: string, lines: string[]): string[] {
  const more = lines.length - MAX_LINES;
  return [...lines.slice(0, MAX_LINES), ...(more > 0 ? [`… and ${more} more`] : [])].map(
    (line) => `  ${mark} ${line}`,
  );
}

/** The lines from the first that differs to the last, as they were and as they will be. */
export function lineDifferences(before: string[], after: string[]): string[] {
  const shortest = Math.min(before.length, after.length);
  let [head, tail] = [0, 0];
  while (head < shortest && before[head] === after[head]) head++;
  while (head + tail < shortest && before.at(-1 - tail) === after.at(-1 - tail)) tail++;
  const changed = (lines: string[]) => lines.slice(head, lines.length - tail);
  return [...marked('-', changed(before)), ...marked('+', changed(after))];
}
