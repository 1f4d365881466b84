import type { Type } from '@nestjs/common';
import { ApiProperty, type ApiPropertyOptions } from '@nestjs/swagger';
import {
  ArrayMaxSize,
  ArrayMinSize,
  IsArray,
  IsDefined,
  ValidateIf,
  ValidateBy,
} from 'class-validator';

export interface FieldOptions {
  /** May be left out. A field with a default value needs this too. */
  optional?: boolean;
  nullable?: boolean;
  /** An array of such values. `orOne` also takes a single value, and reads it as a list of one. */
  list?: { min?: number; max?: number; orOne?: boolean };
  description?: string;
  example?: unknown;
}

/** One kind of value: how it is documented, checked and read. */
export interface FieldKind {
  schema: Record<string, unknown>;
  /** What is wrong with the value, if anything. */
  check(value: unknown): string | undefined;
  /** Reads it from a query string or an environment variable. */
  fromText?(text: string): unknown;
  /** Gives a valid value its canonical form. */
  normalize?(value: never): unknown;
  nested?: () => Type<object>;
}

export type Field = FieldKind & FieldOptions;

const FIELDS = Symbol('fields');

/** The declared fields of a class, those that it inherits included. */
export const fieldsOf = (prototype: object): ReadonlyMap<string, Field> =>
  (Reflect.getMetadata(FIELDS, prototype) as Map<string, Field> | undefined) ?? new Map();

function documentation({
  schema,
  nested,
  optional,
  nullable,
  list,
  description,
  example,
}: Field): ApiPropertyOptions {
  const general = { required: !optional, nullable, description, example };
  const bounds = { minItems: list?.min, maxItems: list?.max };
  if (nested) return { ...general, ...bounds, type: () => nested(), isArray: Boolean(list) };
  const array = { type: 'array', items: schema, ...bounds };
  if (list?.orOne) return { ...general, type: Array, oneOf: [schema, array] };
  if (list) return { ...general, ...array } as ApiPropertyOptions;
  // Swagger reads `required` beside `type: 'object'` as a list of property names.
  if (schema.type === 'object')
    return {
      ...schema,
      ...general,
      required: undefined,
      selfRequired: !optional,
    };
  return { ...schema, ...general };
}

function validators(field: Field): PropertyDecorator[] {
  const { optional, nullable, list } = field;
  const firstError = (value: unknown) => {
    if (!list || !Array.isArray(value)) return field.check(value);
    const index = value.findIndex((item) => field.check(item));
    return index < 0 ? undefined : `item ${index + 1} ${field.check(value[index]) ?? ''}`;
  };
  const { min = 0, max = 1000 } = list ?? {};
  return [
    ValidateIf(
      (_object, value) => !(value === undefined && optional) && !(value === null && nullable),
    ),
    IsDefined({ message: optional ? 'must not be null' : 'required' }),
    ...(list
      ? [
          IsArray({ message: 'must be an array' }),
          ArrayMinSize(min, {
            message: `must have at least ${min} ${min === 1 ? 'item' : 'items'}`,
          }),
          ArrayMaxSize(max, { message: `must have at most ${max} items` }),
        ]
      : []),
    ValidateBy({
      name: 'kind',
      validator: {
        validate: (value) => !firstError(value),
        defaultMessage: (args) => firstError(args?.value) ?? '',
      },
    }),
  ];
}

/** Declares a field once, for class-validator and for the OpenAPI document, so the two agree. */
export function defineField(kind: FieldKind, options: FieldOptions): PropertyDecorator {
  const field = { ...options, ...kind };
  return (prototype, name) => {
    Reflect.defineMetadata(
      FIELDS,
      new Map([...fieldsOf(prototype), [String(name), field]]),
      prototype,
    );
    for (const decorate of [...validators(field), ApiProperty(documentation(field))])
      decorate(prototype, name);
  };
}
