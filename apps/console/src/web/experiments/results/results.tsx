import { unwrap } from '@assay/client';
import { Group, SegmentedControl, Text } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import { useState } from 'react';
import { assignment } from '../../api/clients';
import { Empty } from '../../ui/empty';
import { Warnings } from '../../ui/error-notice';
import { countOf, formatCount } from '../../ui/format';
import { Loaded } from '../../ui/loaded';
import type { Experiment } from '../experiments';
import type { Series } from './daily-chart';
import type { Method } from './figures';
import { MetricPanel } from './metric-panel';
import { Recommendation, SampleRatioAlarm } from './verdict';

const METHODS = {
  sequential: 'These intervals stay valid however often you look.',
  fixed: 'These intervals hold only for one look, at a size planned in advance.',
};

const repeatsAlarm = (warning: string) => warning.startsWith('Sample ratio mismatch');

export function Results({ experiment: { name, status } }: { experiment: Experiment }) {
  const [method, setMethod] = useState<Method>('sequential');
  const [series, setSeries] = useState<Series>('mean');
  const query = useQuery({
    queryKey: ['assignment', 'results', name],
    // With the signal, leaving the page ends the query in the database too.
    queryFn: ({ signal }) =>
      unwrap(
        assignment.GET('/api/v1/experiments/{name}/results', {
          params: { path: { name } },
          signal,
        }),
      ),
    refetchInterval: ({ state }) =>
      state.data?.computed_at === null ? 3000 : status === 'active' && 30_000,
  });

  return (
    <Loaded query={query}>
      {(results) =>
        results.computed_at === null ? (
          <Empty title="Being counted">The figures appear here when that is done.</Empty>
        ) : results.units + results.multiple_exposures === 0 ? (
          <>
            <Empty title="No units yet">
              {status === 'draft'
                ? 'Activate the experiment to begin.'
                : 'Results appear once units are assigned.'}
            </Empty>
            <Warnings messages={results.warnings} />
          </>
        ) : (
          <>
            <Recommendation {...results} />
            <SampleRatioAlarm {...results} />
            <Warnings messages={results.warnings.filter((warning) => !repeatsAlarm(warning))} />
            <Group gap="xs">
              <Text size="sm" c="dimmed" flex="1 1 20rem">
                {countOf(results.units, 'unit')}
                {results.multiple_exposures > 0 &&
                  `, without ${formatCount(results.multiple_exposures)} seen in two variants`}
                {results.srm.p_value !== null && !results.srm.alarm && ', split as allocated'}.{' '}
                {METHODS[method]} Charts go by the day on which units entered.
              </Text>
              <SegmentedControl<Method>
                aria-label="Test"
                size="xs"
                value={method}
                onChange={setMethod}
                data={[
                  { value: 'sequential', label: 'Sequential' },
                  { value: 'fixed', label: 'Fixed size' },
                ]}
              />
              <SegmentedControl<Series>
                aria-label="Series"
                size="xs"
                value={series}
                onChange={setSeries}
                data={[
                  { value: 'mean', label: 'Daily' },
                  { value: 'cumulative_mean', label: 'Cumulative' },
                ]}
              />
            </Group>
            {results.metrics.map((metric) => (
              <MetricPanel key={metric.name} metric={metric} method={method} series={series} />
            ))}
          </>
        )
      }
    </Loaded>
  );
}
