import { isJsonObject } from '@assay/config-validation';
import { defineField, type FieldOptions, TextField } from '@assay/platform';

export const ID = {
  pattern: /^[^\s\p{Cc}](\P{Cc}{0,198}[^\s\p{Cc}])?$/u,
  message: 'must have at most 200 characters, no control characters and no space at either end',
};

export const isId = (value: unknown): value is string =>
  typeof value === 'string' && ID.pattern.test(value);

/** An id that the caller chose: of a person, an org unit, a group or a course. */
export const IdField = (options: FieldOptions = {}): PropertyDecorator =>
  TextField({ ...options, matches: ID });

/** Text that the service writes, whose length no caller needs to plan for. */
export const ProseField = (options: FieldOptions = {}): PropertyDecorator =>
  defineField({ schema: { type: 'string' }, check: () => undefined }, options);

export class IdParam {
  @IdField() id!: string;
}

/** Text by language tag. */
export type Localized = Record<string, string>;

const LANGUAGE_TAG = /^[a-z]{2,3}([-_][a-z\d]{2,8}){0,3}$/i;
const MAX_LANGUAGES = 50;

/** Takes plain text too, as English. */
export function LocalizedField({
  maxLength = 200,
  ...options
}: FieldOptions & { maxLength?: number } = {}): PropertyDecorator {
  const normalize = (value: unknown) => (typeof value === 'string' ? { en: value } : value);
  const check = (given: unknown) => {
    const value = normalize(given);
    const entries = isJsonObject(value) ? Object.entries(value) : [];
    if (entries.length === 0 || entries.length > MAX_LANGUAGES)
      return `must hold text in 1 to ${MAX_LANGUAGES} languages, such as {"en": "Fire safety"}`;
    for (const [tag, text] of entries) {
      if (!LANGUAGE_TAG.test(tag)) return 'must have language tags as keys, such as en or pt-BR';
      if (typeof text !== 'string' || !text.trim() || text.length > maxLength)
        return `must have text of 1 to ${maxLength} characters for ${tag}`;
    }
    return undefined;
  };
  const schema = { type: 'object', additionalProperties: { type: 'string', maxLength } };
  return defineField({ schema, check, normalize }, { example: { en: 'Fire safety' }, ...options });
}

export class Link {
  @ProseField() href!: string;
  @TextField({ optional: true, description: 'GET if absent.' }) method?: string;
}
