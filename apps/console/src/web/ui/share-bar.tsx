import { Progress } from '@mantine/core';
import { colorOf } from './cells';

/** Counts by status as parts of one bar. It only illustrates figures that stand beside it. */
export function ShareBar({ counts, total }: { counts: Record<string, number>; total: number }) {
  return (
    <Progress.Root size="md" miw={100} aria-hidden>
      {Object.entries(counts).map(([status, count]) => (
        <Progress.Section
          key={status}
          value={(100 * count) / (total || 1)}
          color={`${colorOf(status)}.6`}
          withAria={false}
        />
      ))}
    </Progress.Root>
  );
}
