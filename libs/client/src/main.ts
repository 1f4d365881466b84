// What the package exports.
export {
  type ExecutionStrategy,
  validateVariantConfig,
  type ValidationResult,
  type VariantConfig,
} from '@assay/config-validation';
export * from './index';
