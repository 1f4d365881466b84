import {
  BooleanField,
  defineField,
  EnumField,
  type FieldOptions,
  NumberField,
  TextField,
} from '@assay/platform';
import { isJsonObject } from '@assay/config-validation';
import { type Entry, type Kind, KINDS } from './rubric';

const optional = true;
const BOUND = { optional, min: -1e9, max: 1e9, description: 'Of a `scale`.' };

export const MAX_ENTRIES = 50;

export class RubricEntry implements Entry {
  @TextField({
    maxLength: 100,
    matches: {
      pattern: /^[^\s\p{Cc}](\P{Cc}*[^\s\p{Cc}])?$/u,
      message: 'must have no control characters, and no space at either end',
    },
    description: "Its key in a review's `scores`, and in a verdict's `metrics`.",
    example: 'correct',
  })
  name!: string;

  @EnumField(KINDS) kind!: Kind;
  @TextField({ optional, minLength: 0, maxLength: 2000 }) description?: string;
  @BooleanField({ optional, description: 'An approval must have this score.' }) required?: boolean;
  @NumberField(BOUND) min?: number;
  @NumberField(BOUND) max?: number;
  @TextField({ optional, list: { min: 2, max: 100 }, description: 'Of a `choice`.' })
  options?: string[];
}

/** Scores by name. Only the dataset's rubric can say whether they are right. */
export function ScoresField({
  clears = false,
  ...options
}: FieldOptions & { clears?: boolean } = {}) {
  const types = ['boolean', 'number', 'string', ...(clears ? ['null'] : [])];
  return defineField(
    {
      schema: { type: 'object', additionalProperties: { anyOf: types.map((type) => ({ type })) } },
      check: (value) => (isJsonObject(value) ? undefined : 'must be an object'),
    },
    options,
  );
}
