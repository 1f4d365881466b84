import { isJsonObject, isUuid } from '@assay/config-validation';
import type { Type } from '@nestjs/common';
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
  const check = (value: unknown) => {
    if (typeof value !== 'string') return 'must be a string';
    if (value.length < minLength)
      return minLength === 1 ? 'must not be empty' : `must have at least ${minLength} characters`;
    if (value.length > maxLength) return `must have at most ${maxLength} characters`;
    return matches && !matches.pattern.test(value) ? matches.message : undefined;
  };
  return defineField(
    {
      schema: {
        type: 'string',
        minLength,
        maxLength,
        pattern: matches && portable(matches.pattern),
      },
      check,
    },
    options,
  );
}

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
  const check = (value: unknown) => {
    if (typeof value !== 'number' || !Number.isFinite(value)) return 'must be a number';
    if (integer && !Number.isSafeInteger(value)) return 'must be a whole number';
    if (min !== undefined && value < min) return `must be at least ${min}`;
    return max !== undefined && value > max ? `must be at most ${max}` : undefined;
  };
  const fromText = (text: string) => (/^-?\d+(\.\d+)?$/.test(text) ? Number(text) : text);
  return defineField(
    {
      schema: { type: integer ? 'integer' : 'number', minimum: min, maximum: max },
      check,
      fromText,
    },
    options,
  );
}

export function BooleanField(options: FieldOptions = {}): PropertyDecorator {
  const check = (value: unknown) =>
    typeof value === 'boolean' ? undefined : 'must be true or false';
  const fromText = (text: string) =>
    /^(true|false)$/i.test(text) ? text.toLowerCase() === 'true' : text;
  return defineField({ schema: { type: 'boolean' }, check, fromText }, options);
}

export function EnumField(
  values: readonly string[],
  options: FieldOptions = {},
): PropertyDecorator {
  const check = (value: unknown) =>
    values.includes(value as string) ? undefined : `must be one of: ${values.join(', ')}`;
  return defineField({ schema: { type: 'string', enum: [...values] }, check }, options);
}

/** Read in lower case, as PostgreSQL gives it back. */
export function UuidField(options: FieldOptions = {}): PropertyDecorator {
  const check = (value: unknown) => (isUuid(value) ? undefined : 'must be a UUID');
  return defineField(
    {
      schema: { type: 'string', format: 'uuid' },
      check,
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

const checkObject = (value: unknown) => (isJsonObject(value) ? undefined : 'must be an object');

/** A JSON object whose keys are the caller's business. */
export function ObjectField(options: FieldOptions = {}): PropertyDecorator {
  return defineField(
    { schema: { type: 'object', additionalProperties: true }, check: checkObject },
    options,
  );
}

export function NestedField(
  nested: () => Type<object>,
  options: FieldOptions = {},
): PropertyDecorator {
  return defineField({ schema: {}, check: checkObject, nested }, options);
}

/** Any JSON value, `null` included. */
export function AnyField(options: FieldOptions = {}): PropertyDecorator {
  const anyOf = ['string', 'number', 'boolean', 'object', 'array', 'null'].map((type) => ({
    type,
  }));
  return defineField(
    { schema: { type: Array, anyOf }, check: () => undefined },
    { nullable: true, ...options },
  );
}
