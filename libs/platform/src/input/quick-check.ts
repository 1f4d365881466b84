import type { JsonObject } from '@assay/config-validation';
import type { Type } from '@nestjs/common';
import { type Field, fieldsOf } from './field';
import { invalidBody } from './input.pipe';
import { readFields } from './read-fields';
import { findUnstorable, isStorableText } from './storable';

function passes(field: Field, value: unknown): boolean {
  if (value == null) return (value === null ? field.nullable : field.optional) === true;
  const isGood = (item: unknown) =>
    field.check(item) === undefined && (typeof item !== 'string' || isStorableText(item));
  if (!field.list) return isGood(value);
  const { min = 0, max = 1000 } = field.list;
  return Array.isArray(value) && value.length >= min && value.length <= max && value.every(isGood);
}

/**
 * For a hot route with a flat DTO: the same checks without class-validator, which costs a quarter
 * of such a request and is called only to word a refusal. Unknown fields are ignored.
 */
export function quickCheck<T extends object>(type: Type<T>): (body: JsonObject) => T {
  const fields = [...fieldsOf(type.prototype as object)];
  return (body) => {
    if (fields.every(([name, field]) => passes(field, body[name]))) return body as T;
    const known = Object.fromEntries(fields.map(([name]) => [name, body[name]]));
    const { errors } = readFields(type, known, 'json');
    throw invalidBody(errors.length > 0 ? errors : [findUnstorable(known) ?? []].flat());
  };
}
