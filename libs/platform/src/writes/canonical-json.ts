import { isJsonObject } from '@assay/config-validation';

/** JSON with sorted keys: the same text for the same value, whoever ordered its keys. */
export const canonicalJson = (value: unknown): string =>
  JSON.stringify(value ?? null, (_key, part: unknown) =>
    isJsonObject(part)
      ? Object.fromEntries(Object.entries(part).sort(([a], [b]) => (a < b ? -1 : 1)))
      : part,
  );
