export { mask, MASK_KINDS, type MaskKind } from './mask';
