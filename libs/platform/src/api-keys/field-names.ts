// The routes for keys are written once, in camelCase, and follow each service's way of naming fields.
import type { Type } from '@nestjs/common';
import { defineField, definedFields } from '../input/field';
import type { ServiceDefinition } from '../service-definition';

export type Spelling = (name: string) => string;

export const SPELLINGS = {
  camelCase: (name) => name.replace(/_([a-z])/g, (_, letter: string) => letter.toUpperCase()),
  snake_case: (name) => name.replace(/[A-Z]/g, (capital) => `_${capital.toLowerCase()}`),
} satisfies Record<string, Spelling>;

export const spellingOf = ({ fieldNames = 'snake_case' }: ServiceDefinition): Spelling =>
  SPELLINGS[fieldNames];

/** A DTO with the fields of `type` under other names. Extend it, so that the schema gets a name. */
export function Respelled(type: Type, spell: Spelling): Type<object> {
  // eslint-disable-next-line @typescript-eslint/no-extraneous-class -- It gets its fields below.
  class Fields {}
  for (const [name, field] of definedFields(type.prototype as object))
    defineField(field, {})(Fields.prototype, spell(name));
  return Fields;
}

export const respell = (value: object, spell: Spelling): object =>
  Object.fromEntries(Object.entries(value).map(([name, field]) => [spell(name), field]));
