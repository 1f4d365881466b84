export { isJsonObject, isUuid, jsonTypeOf, type JsonObject } from './json';
export { validateVariantConfig } from './validate';
export * from './variant-config';
