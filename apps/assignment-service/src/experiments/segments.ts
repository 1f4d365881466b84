import { mendText } from '@assay/platform';

/** A unit's value for each of an experiment's segment keys that it has one for. */
export type SegmentValues = Record<string, string>;

const MAX_VALUE_LENGTH = 100;

/** Text, numbers and booleans name a segment. Anything else counts as no value. */
export function segmentValuesIn(
  context: Record<string, unknown> | null | undefined,
  keys: string[],
): SegmentValues {
  return Object.fromEntries(
    keys.flatMap((key) => {
      const value = context && Object.hasOwn(context, key) ? context[key] : undefined;
      const isScalar =
        typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean';
      return isScalar && value !== ''
        ? [[key, mendText(String(value).slice(0, MAX_VALUE_LENGTH))]]
        : [];
    }),
  );
}
