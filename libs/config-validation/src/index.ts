export { isJsonObject, isUuid, jsonTypeOf, nestsDeeperThan, type JsonObject } from './json';
export { validateVariantConfig } from './validate';
export * from './variant-config';
export * from './storable';
