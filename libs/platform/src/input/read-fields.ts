import { isJsonObject, joinPath, type JsonObject } from '@assay/config-validation';
import type { FieldError } from '@assay/problem-details';
import type { Type } from '@nestjs/common';
import { validateSync, type ValidationError } from 'class-validator';
import type { Field } from './field';
import { predicateOf, type ShapeField, shapeOf } from './shape';

export interface Reading<T> {
  value: T;
  errors: FieldError[];
}

function coerce(field: Field, given: unknown, source: 'json' | 'text'): unknown {
  if (source === 'json' || typeof given !== 'string') {
    return field.list?.orOne && given !== null && !Array.isArray(given) ? [given] : given;
  }
  const read = (text: string) => field.fromText?.(text) ?? text;
  return field.list ? given.split(',').map((item) => read(item.trim())) : read(given);
}

/** For a list, class-validator says that some item has failed. This adds which. */
function describe(field: ShapeField, failure: ValidationError | undefined): string | undefined {
  const [[name, message] = []] = Object.entries(failure?.constraints ?? {});
  const constraint =
    field.list && field.constraints.find((each) => each.each && each.name === name);
  if (!constraint) return message;
  const holds = predicateOf(constraint);
  return `item ${(failure?.value as unknown[]).findIndex((item) => !holds(item)) + 1} ${message ?? ''}`;
}

/**
 * Builds an instance of a class from plain data, and checks it against the class's fields.
 *
 * This stands in for class-transformer, which copies free-form objects too and drops their
 * `__proto__` and `constructor` keys on the way. Here they are passed on untouched.
 */
export function readFields<T extends object>(
  type: Type<T>,
  data: JsonObject,
  source: 'json' | 'text',
  path = '',
): Reading<T> {
  const value = new type();
  const target = value as JsonObject;
  const fields = shapeOf(type);
  const unknown: FieldError[] = [];
  for (const [name, given] of Object.entries(data)) {
    const field = fields.get(name);
    if (field) target[name] = coerce(field, given, source);
    else unknown.push({ field: joinPath(path, name), error: 'is not a known field' });
  }

  const failures = validateSync(value, { stopAtFirstError: true, forbidUnknownValues: false });
  const errors: FieldError[] = [];
  for (const [name, field] of fields) {
    const at = joinPath(path, name);
    const error = describe(
      field,
      failures.find(({ property }) => property === name),
    );
    const finish = (item: unknown, itemPath: string) => {
      if (!field.nested) return field.normalize?.(item as never) ?? item;
      if (!isJsonObject(item)) return errors.push({ field: itemPath, error: 'must be an object' });
      const child = readFields(field.nested(), item, source, itemPath);
      errors.push(...child.errors.slice(0, 100));
      return child.value;
    };
    const given = target[name];
    if (error) errors.push({ field: at, error });
    else if (field.list && Array.isArray(given))
      target[name] = given.map((item, index) => finish(item, `${at}[${index}]`));
    else if (given != null) target[name] = finish(given, at);
  }
  return { value, errors: errors.concat(unknown) };
}
