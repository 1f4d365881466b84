import { Grid, Text } from '@mantine/core';
import { Name, Status } from '../../ui/cells';
import { DataTable } from '../../ui/data-table';
import { countOf } from '../../ui/format';
import { Panel } from '../../ui/panel';
import { describeMetric } from '../describe-metric';
import { DailyChart, type Series } from './daily-chart';
import { formatLift, formatMean, formatP, type Method, type Metric } from './figures';
import { Interval } from './interval';

const noteOf = ({ units, reviewed }: Metric['variants'][number]) =>
  countOf(units, 'unit') + (reviewed === undefined ? '' : `, ${reviewed} reviewed`);

const byJudgeAlone = (metric: Metric) =>
  metric.variants
    .map(
      ({ variant_name, judge_mean = null }) => `${variant_name} ${formatMean(metric, judge_mean)}`,
    )
    .join(', ');

export function MetricPanel({
  metric,
  method,
  series,
}: {
  metric: Metric;
  method: Method;
  series: Series;
}) {
  const hasDays = metric.kind !== 'quantile';
  return (
    <Panel
      title={metric.name}
      description={`${describeMetric(metric)}. ${metric.goal === 'increase' ? 'Higher' : 'Lower'} is better.`}
      aside={<Status value={metric.role} />}
    >
      <Grid align="center">
        <Grid.Col span={{ base: 12, lg: hasDays ? 7 : 12 }}>
          <DataTable
            label={`${metric.name} by variant`}
            rows={metric.variants}
            rowKey={(row) => row.variant_id}
            columns={[
              {
                header: 'Variant',
                cell: (row) => <Name note={noteOf(row)}>{row.variant_name}</Name>,
              },
              {
                header: 'Value',
                width: '14%',
                kind: 'number',
                cell: (row) => formatMean(metric, row.mean),
              },
              {
                header: 'Lift',
                width: '13%',
                kind: 'number',
                cell: (row) => formatLift(row.relative_lift),
              },
              {
                header: 'Difference, 95% interval',
                width: '38%',
                cell: (row) => <Interval metric={metric} variant={row} method={method} />,
              },
              {
                header: 'p',
                width: '13%',
                kind: 'number',
                cell: (row) => formatP(row[method]?.p_value),
              },
            ]}
          />
          {metric.kind === 'judged' && (
            <Text size="sm" c="dimmed" mt="xs">
              Before the correction: {byJudgeAlone(metric)}.
            </Text>
          )}
        </Grid.Col>
        {hasDays && (
          <Grid.Col span={{ base: 12, lg: 5 }}>
            <DailyChart metric={metric} series={series} />
          </Grid.Col>
        )}
      </Grid>
    </Panel>
  );
}
