import { CartesianGrid, Legend, Line, LineChart, Tooltip, XAxis, YAxis } from 'recharts';
import { colorAt, formatMean, type Metric } from './figures';

export type Series = 'mean' | 'cumulative_mean';

const axis = {
  tick: { fill: 'var(--mantine-color-dimmed)', fontSize: 12 },
  tickLine: false,
  axisLine: false,
};
const shortDay = (day: unknown) =>
  new Date(String(day)).toLocaleDateString(undefined, {
    month: 'short',
    day: 'numeric',
    timeZone: 'UTC',
  });

export function DailyChart({ metric, series }: { metric: Metric; series: Series }) {
  const byDate = metric.variants.map(
    ({ daily }) => new Map(daily.map((day) => [day.date, day[series]])),
  );
  const dates = [...new Set(byDate.flatMap((values) => [...values.keys()]))].sort();
  return (
    <LineChart
      responsive
      width="100%"
      height={220}
      data={dates.map((date) => ({ date }))}
      aria-label={`${metric.name} by day`}
      margin={{ top: 8, right: 16 }}
    >
      <CartesianGrid
        vertical={false}
        stroke="var(--mantine-color-default-border)"
        strokeDasharray="2 4"
      />
      <XAxis dataKey="date" tickFormatter={shortDay} minTickGap={24} {...axis} />
      <YAxis
        width={52}
        domain={['auto', 'auto']}
        tickFormatter={(value: number) => formatMean(metric, value)}
        {...axis}
      />
      <Tooltip
        labelFormatter={shortDay}
        formatter={(value) => formatMean(metric, Number(value))}
        contentStyle={{ background: 'var(--mantine-color-body)', borderRadius: 8, fontSize: 13 }}
        itemStyle={{ color: 'var(--mantine-color-text)', padding: 0 }}
      />
      <Legend
        iconType="plainline"
        itemSorter={null}
        labelStyle={{ color: 'var(--mantine-color-text)', fontSize: 12 }}
      />
      {metric.variants.map(({ variant_id, variant_name }, index) => (
        <Line
          key={variant_id}
          name={variant_name}
          dataKey={({ date }: { date: string }) => byDate[index]?.get(date)}
          stroke={colorAt(index)}
          strokeWidth={2}
          strokeDasharray={index === 0 ? '5 3' : undefined}
          dot={dates.length === 1}
          connectNulls
          isAnimationActive={false}
        />
      ))}
    </LineChart>
  );
}
