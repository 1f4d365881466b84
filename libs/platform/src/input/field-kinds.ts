import type { Type } from '@nestjs/common';
import {
  IsBoolean,
  IsIn,
  IsInt,
  IsNumber,
  IsObject,
  IsString,
  IsUUID,
  Matches,
  Max,
  MaxLength,
  Min,
  MinLength,
  type ValidationOptions,
} from 'class-validator';
import { defineField, type FieldOptions } from './field';
import { parseTimestamp } from './timestamp';

interface TextOptions extends FieldOptions {
  minLength?: number;
  maxLength?: number;
  /** A pattern, and what to tell someone whose text does not match it. */
  matches?: { pattern: RegExp; message: string };
}

const CONTROLS = String.raw`\x00-\x1f\x7f-\x9f`;

/** Tools that read an OpenAPI document seldom know `\p{Cc}`, which we use inside brackets only. */
const portable = ({ source }: RegExp) =>
  source.replaceAll('\\P{Cc}', `[^${CONTROLS}]`).replaceAll('\\p{Cc}', CONTROLS);

/** Text of 1 to 200 characters, unless told otherwise. */
export function TextField({
  minLength = 1,
  maxLength = 200,
  matches,
  ...options
}: TextOptions = {}): PropertyDecorator {
  const tooShort =
    minLength === 1 ? 'must not be empty' : `must have at least ${minLength} characters`;
  return defineField(
    {
      schema: {
        type: 'string',
        minLength,
        maxLength,
        pattern: matches && portable(matches.pattern),
      },
      rules: (each) => [
        IsString({ ...each, message: 'must be a string' }),
        MinLength(minLength, { ...each, message: tooShort }),
        MaxLength(maxLength, { ...each, message: `must have at most ${maxLength} characters` }),
        ...(matches ? [Matches(matches.pattern, { ...each, message: matches.message })] : []),
      ],
    },
    options,
  );
}

export const numberFromText = (text: string): unknown =>
  /^-?\d+(\.\d+)?$/.test(text) ? Number(text) : text;

export const booleanFromText = (text: string): unknown =>
  /^(true|false)$/i.test(text) ? text.toLowerCase() === 'true' : text;

interface NumberOptions extends FieldOptions {
  min?: number;
  max?: number;
  integer?: boolean;
}

export function NumberField({
  min,
  max,
  integer,
  ...options
}: NumberOptions = {}): PropertyDecorator {
  const limit = integer ? Number.MAX_SAFE_INTEGER : Infinity;
  return defineField(
    {
      schema: { type: integer ? 'integer' : 'number', minimum: min, maximum: max },
      rules: (each) => [
        IsNumber({}, { ...each, message: 'must be a number' }),
        ...(integer ? [IsInt({ ...each, message: 'must be a whole number' })] : []),
        Min(min ?? -limit, { ...each, message: 'must be at least $constraint1' }),
        Max(max ?? limit, { ...each, message: 'must be at most $constraint1' }),
      ],
      fromText: numberFromText,
    },
    options,
  );
}

export function BooleanField(options: FieldOptions = {}): PropertyDecorator {
  return defineField(
    {
      schema: { type: 'boolean' },
      rules: (each) => [IsBoolean({ ...each, message: 'must be true or false' })],
      fromText: booleanFromText,
    },
    options,
  );
}

export function EnumField(
  values: readonly string[],
  options: FieldOptions = {},
): PropertyDecorator {
  return defineField(
    {
      schema: { type: 'string', enum: [...values] },
      rules: (each) => [IsIn(values, { ...each, message: `must be one of: ${values.join(', ')}` })],
    },
    options,
  );
}

/** Of any version, and read in lower case, as PostgreSQL gives it back. */
export function UuidField(options: FieldOptions = {}): PropertyDecorator {
  return defineField(
    {
      schema: { type: 'string', format: 'uuid' },
      rules: (each) => [IsUUID('loose', { ...each, message: 'must be a UUID' })],
      normalize: (id: string) => id.toLowerCase(),
    },
    options,
  );
}

/** An ISO 8601 instant with an offset, read as a string in UTC. */
export function TimestampField(options: FieldOptions = {}): PropertyDecorator {
  const check = (value: unknown) => {
    const parsed = parseTimestamp(typeof value === 'string' ? value : '');
    return 'error' in parsed ? parsed.error : undefined;
  };
  const normalize = (text: string) => (parseTimestamp(text) as { utc: string }).utc;
  return defineField(
    { schema: { type: 'string', format: 'date-time' }, check, normalize },
    options,
  );
}

export function UrlField(protocols: string[], options: FieldOptions = {}): PropertyDecorator {
  const check = (value: unknown) =>
    typeof value === 'string' &&
    value.length <= 2000 &&
    protocols.includes(URL.parse(value)?.protocol.slice(0, -1) ?? '')
      ? undefined
      : `must be a URL that starts with ${protocols.map((protocol) => `${protocol}://`).join(' or ')}`;
  return defineField({ schema: { type: 'string', format: 'uri' }, check }, options);
}

const objectRules = (each: ValidationOptions) => [
  IsObject({ ...each, message: 'must be an object' }),
];

/** A JSON object whose keys are the caller's business. */
export function ObjectField(options: FieldOptions = {}): PropertyDecorator {
  return defineField(
    { schema: { type: 'object', additionalProperties: true }, rules: objectRules },
    options,
  );
}

export function NestedField(
  nested: () => Type<object>,
  options: FieldOptions = {},
): PropertyDecorator {
  return defineField({ schema: {}, rules: objectRules, nested }, options);
}

/** Any JSON value, `null` included. */
export function AnyField(options: FieldOptions = {}): PropertyDecorator {
  const anyOf = ['string', 'number', 'boolean', 'object', 'array', 'null'].map((type) => ({
    type,
  }));
  return defineField({ schema: { type: Array, anyOf } }, { nullable: true, ...options });
}
