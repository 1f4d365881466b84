import { findUnstorable, isJsonObject, type JsonObject } from '@assay/config-validation';
import { type FieldError, invalid, type Problem } from '@assay/problem-details';
import type { ArgumentMetadata, PipeTransform, Type } from '@nestjs/common';
import { readFields } from './read-fields';
import { shapeOf } from './shape';

const MAX_REPORTED = 50;

export const invalidBody = (errors: FieldError[]): Problem =>
  invalid('Invalid request body', errors.slice(0, MAX_REPORTED));

const invalidUrl = (errors: FieldError[]): Problem =>
  invalid('Invalid request parameters', errors.slice(0, MAX_REPORTED));

/**
 * Reads each `@Body()`, `@Query()` and `@Param()` that is typed with a DTO class, and refuses what
 * the database could not hold. A body of any other type is left to its handler.
 */
export class InputPipe implements PipeTransform {
  transform(given: unknown, { type, metatype, data: name }: ArgumentMetadata): unknown {
    if (type === 'custom') return given;
    const isBody = type === 'body';
    const isDto = metatype !== undefined && shapeOf(metatype).size > 0;
    if (isBody && !isDto) return given;

    const refuse = isBody ? invalidBody : invalidUrl;
    const data = given === undefined && isBody ? {} : given;
    const unstorable = findUnstorable(data, name);
    if (unstorable) throw refuse([unstorable]);
    if (!isDto) return given;
    if (isBody && !isJsonObject(data))
      throw refuse([{ field: 'body', error: 'must be a JSON object' }]);

    // What was read can be sent back as it is. Only the `If-Match` header makes a write conditional.
    const { etag, ...withoutEtag } = data as JsonObject;
    const { value, errors } = readFields(
      metatype as Type<object>,
      isBody ? withoutEtag : (data as JsonObject),
      isBody ? 'json' : 'text',
    );
    if (errors.length > 0) throw refuse(errors);
    return value;
  }
}
