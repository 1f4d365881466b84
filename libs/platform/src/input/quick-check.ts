import { findUnstorable, isStorableText, type JsonObject } from '@assay/config-validation';
import type { Type } from '@nestjs/common';
import { ValidationTypes } from 'class-validator';
import { invalidBody } from './input.pipe';
import { readFields } from './read-fields';
import { predicateOf, type ShapeField, shapeOf } from './shape';

const isStorable = (item: unknown) => typeof item !== 'string' || isStorableText(item);

function compile({ constraints, nullable, optional }: ShapeField): (value: unknown) => boolean {
  const checks = constraints
    .filter(({ type }) => type === ValidationTypes.CUSTOM_VALIDATION)
    .map((constraint) => {
      const holds = predicateOf(constraint);
      return constraint.each ? (list: unknown) => (list as unknown[]).every(holds) : holds;
    });
  return (value) =>
    value == null
      ? (value === null ? nullable : optional) === true
      : checks.every((holds) => holds(value)) &&
        (Array.isArray(value) ? value.every(isStorable) : isStorable(value));
}

/**
 * For a hot route with a flat DTO: class-validator's own checks, looked up once instead of on every
 * request. `validateSync` is called only to word a refusal. Unknown fields are ignored.
 * docs/performance.md, "Shortcuts", has what it gains.
 */
export function quickCheck<T extends object>(type: Type<T>): (body: JsonObject) => T {
  const fields = [...shapeOf(type)].map(([name, field]) => ({ name, passes: compile(field) }));
  return (body) => {
    if (fields.every(({ name, passes }) => passes(body[name]))) return body as T;
    const known = Object.fromEntries(fields.map(({ name }) => [name, body[name]]));
    const { errors } = readFields(type, known, 'json');
    throw invalidBody(errors.length > 0 ? errors : [findUnstorable(known) ?? []].flat());
  };
}
