import { applyDecorators, type Type } from '@nestjs/common';
import { ApiProperty, type ApiPropertyOptions } from '@nestjs/swagger';
import {
  ArrayMaxSize,
  ArrayMinSize,
  IsArray,
  IsDefined,
  ValidateBy,
  ValidateIf,
  type ValidationOptions,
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
  /** class-validator's decorators for one such value. `each` is set for a list of them. */
  rules?(each: ValidationOptions): PropertyDecorator[];
  /** For what those cannot say: what is wrong with the value, if anything. */
  check?: (value: unknown) => string | undefined;
  /** Reads it from a query string or an environment variable. */
  fromText?(text: string): unknown;
  /** Gives a valid value its canonical form. */
  normalize?(value: never): unknown;
  nested?: () => Type<object>;
}

export type Field = FieldKind & FieldOptions;

const FIELDS = Symbol('fields');

/** The fields that a class declares with `defineField`, those that it inherits included. */
export const definedFields = (prototype: object): ReadonlyMap<string, Field> =>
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

function presenceRules({ optional, nullable }: Field): PropertyDecorator[] {
  return [
    // `IsOptional` would let both `null` and absence through, and a change tells them apart.
    ValidateIf(
      (_object, value) => !(value === undefined && optional) && !(value === null && nullable),
    ),
    IsDefined({ message: optional ? 'must not be null' : 'required' }),
  ];
}

function listRules({ min = 0, max = 1000 }): PropertyDecorator[] {
  return [
    IsArray({ message: 'must be an array' }),
    ArrayMinSize(min, { message: `must have at least ${min} ${min === 1 ? 'item' : 'items'}` }),
    ArrayMaxSize(max, { message: `must have at most ${max} items` }),
  ];
}

function valueRules(field: Field): PropertyDecorator[] {
  const { check, list } = field;
  const each = { each: list !== undefined };
  const rules = field.rules?.(each) ?? [];
  if (!check) return rules;
  const message = ({ value }: { value: unknown }) =>
    (list ? (value as unknown[]) : [value]).map(check).find(Boolean) ?? '';
  const validator = { validate: (value: unknown) => !check(value) };
  return [...rules, ValidateBy({ name: 'check', validator }, { ...each, message })];
}

/** Composes class-validator's decorators with Swagger's, so that checks and document agree. */
export function defineField(kind: FieldKind, options: FieldOptions): PropertyDecorator {
  const field = { ...options, ...kind };
  const remember: PropertyDecorator = (prototype, name) => {
    const fields = new Map([...definedFields(prototype), [String(name), field]]);
    Reflect.defineMetadata(FIELDS, fields, prototype);
  };
  return applyDecorators(
    remember,
    ...presenceRules(field),
    ...(field.list ? listRules(field.list) : []),
    ...valueRules(field),
    ApiProperty(documentation(field)),
  );
}
