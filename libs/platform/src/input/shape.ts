// What a class says of its fields, whether through our decorators or class-validator's own.
import type { Type } from '@nestjs/common';
import { getMetadataStorage, ValidationTypes } from 'class-validator';
import type { ValidationMetadata } from 'class-validator/types/metadata/ValidationMetadata';
import { definedFields, type Field } from './field';
import { booleanFromText, numberFromText } from './field-kinds';

export type ShapeField = Field & { constraints: ValidationMetadata[] };
type Shape = ReadonlyMap<string, ShapeField>;

const shapes = new WeakMap<Type, Shape>();

/** For a field with standard decorators only, TypeScript's type says how to read it. */
function inferField(type: Type, name: string, constraints: ValidationMetadata[]): Field {
  const declared = Reflect.getMetadata('design:type', type.prototype as object, name) as unknown;
  if (declared === Number) return { schema: {}, fromText: numberFromText };
  if (declared === Boolean) return { schema: {}, fromText: booleanFromText };
  if (!constraints.some((each) => each.type === ValidationTypes.NESTED_VALIDATION))
    return { schema: {} };
  if (typeof declared !== 'function' || declared === Array || declared === Object)
    throw new Error(`The class of ${type.name}.${name} is unknown: declare it with @NestedField`);
  return { schema: {}, nested: () => declared as Type<object> };
}

function readShape(type: Type): Shape {
  const all = getMetadataStorage().getTargetValidationMetadatas(type, '', false, false);
  const defined = definedFields(type.prototype as object);
  const names = new Set([...defined.keys(), ...all.map(({ propertyName }) => propertyName)]);
  return new Map(
    [...names].map((name) => {
      const constraints = all.filter(({ propertyName }) => propertyName === name);
      return [name, { ...(defined.get(name) ?? inferField(type, name, constraints)), constraints }];
    }),
  );
}

/** Every field of a class that has a check, by name. */
export function shapeOf(type: Type): Shape {
  const shape = shapes.get(type) ?? readShape(type);
  shapes.set(type, shape);
  return shape;
}

/** One of class-validator's checks, as a function of a single value. */
export function predicateOf(constraint: ValidationMetadata): (value: unknown) => boolean {
  const { constraintCls, constraints, propertyName: property } = constraint;
  const [{ instance } = {}] = getMetadataStorage().getTargetValidatorConstraints(constraintCls);
  const context = { constraints, property, targetName: '', object: {}, value: undefined };
  return (value) => instance?.validate(value, context) === true;
}
