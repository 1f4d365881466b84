import type { AssignmentSchemas } from '@assay/client';

export type Metric = AssignmentSchemas['MetricResult'];
export type Variant = AssignmentSchemas['VariantResult'];
export type Method = 'sequential' | 'fixed';

function format(value: number | null, options: Intl.NumberFormatOptions): string {
  const digits =
    Math.abs(value ?? 0) >= 1000 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 3 };
  return value === null ? '–' : value.toLocaleString(undefined, { ...digits, ...options });
}

export const formatMean = ({ kind }: Metric, value: number | null): string =>
  format(value, kind === 'conversion' ? { style: 'percent' } : {});

/** A difference of two shares is in percentage points, so that nobody takes it for a lift. */
export const formatDifference = ({ kind }: Metric, value: number): string =>
  kind === 'conversion'
    ? `${format(value * 100, { signDisplay: 'exceptZero' })} pp`
    : format(value, { signDisplay: 'exceptZero' });

export const formatLift = (value: number | null): string =>
  value?.toLocaleString(undefined, {
    style: 'percent',
    signDisplay: 'exceptZero',
    maximumFractionDigits: 1,
  }) ?? '–';

export const formatP = (value: number | null | undefined): string => {
  if (value == null) return '–';
  return value < 0.001 ? `< ${format(0.001, {})}` : format(value, { maximumSignificantDigits: 2 });
};

const PALETTE = ['gray', 'indigo', 'orange', 'teal', 'grape', 'cyan', 'pink', 'lime'];

/** The control is grey, and each variant keeps its colour in every chart. */
export const colorAt = (index: number): string =>
  `var(--mantine-color-${PALETTE[index % PALETTE.length]}-6)`;
