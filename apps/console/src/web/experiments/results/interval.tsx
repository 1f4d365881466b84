import { Stack, Text } from '@mantine/core';
import { formatDifference, type Method, type Metric, type Variant } from './figures';

const COLORS = { better: 'teal-7', worse: 'red-7', unclear: 'gray-6' };

function readingOf({ goal }: Metric, low: number, high: number): keyof typeof COLORS {
  if (low <= 0 && high >= 0) return 'unclear';
  return low > 0 === (goal === 'increase') ? 'better' : 'worse';
}

interface IntervalProps {
  metric: Metric;
  variant: Variant;
  method: Method;
}

/** A difference from the control with its interval. Zero is in the middle; a metric's rows share a scale. */
export function Interval({ metric, variant, method }: IntervalProps) {
  const [low, high] = variant[method]?.ci ?? [];
  if (low === undefined || high === undefined || variant.difference === null) {
    return (
      <Text size="xs" c="dimmed" ta="center">
        {variant === metric.variants[0] ? 'Control' : 'Too little data'}
      </Text>
    );
  }
  const reach = Math.max(
    ...metric.variants.flatMap((each) => each[method]?.ci ?? []).map(Math.abs),
  );
  const x = (value: number) => `${50 + (46 * value) / reach}%`;
  const reading = readingOf(metric, low, high);
  const color = `var(--mantine-color-${COLORS[reading]})`;

  return (
    <Stack gap={0} miw={150}>
      <svg width="100%" height={24} aria-hidden>
        <line x1="0" x2="100%" y1={12} y2={12} stroke="var(--mantine-color-default-border)" />
        <line x1="50%" x2="50%" y1={0} y2={24} stroke="var(--mantine-color-dimmed)" />
        <line
          x1={x(low)}
          x2={x(high)}
          y1={12}
          y2={12}
          stroke={color}
          strokeWidth={10}
          strokeOpacity={0.4}
        />
        <circle cx={x(variant.difference)} cy={12} r={5} fill={color} />
      </svg>
      <Text size="xs" c="dimmed" ta="center">
        {formatDifference(metric, low)} to {formatDifference(metric, high)}
        {reading !== 'unclear' && `: ${reading}`}
      </Text>
    </Stack>
  );
}
