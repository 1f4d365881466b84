import type { Condition } from '@assay/conditions';

export const MASK_KINDS = ['email', 'phone', 'card'] as const;
export type MaskKind = (typeof MASK_KINDS)[number];

export interface Capture {
  sampleRate: number;
  condition?: Condition | null;
  /** Every kind, unless it is given. */
  mask?: MaskKind[] | null;
}
