import { SimpleGrid } from '@mantine/core';
import { Name, Status, Time } from '../ui/cells';
import { DataTable } from '../ui/data-table';
import { Facts } from '../ui/facts';
import { formatShare, inWords } from '../ui/format';
import { toJson } from '../ui/json';
import { Panel } from '../ui/panel';
import { CodeBlock } from '../ui/user-text';
import { describeMetric } from './describe-metric';
import type { Experiment } from './experiments';
import { Overrides } from './overrides';

export function Setup({ experiment }: { experiment: Experiment }) {
  const { start_at, end_at, analysis_start, targeting, variants, metrics } = experiment;
  return (
    <>
      <Panel title="Audience">
        <Facts
          facts={{
            Units: [experiment.unit_type].flat().join(', '),
            Traffic: formatShare(experiment.traffic),
            Layer: experiment.layer,
            Starts: start_at && <Time value={start_at} />,
            Ends: end_at && <Time value={end_at} />,
            'When a guardrail is worse': experiment.auto_pause
              ? 'Pauses by itself'
              : 'Keeps running',
            Winner: experiment.winner,
            'Analysis starts': analysis_start && <Time value={analysis_start} />,
            'Exposure event': experiment.exposure_event_type,
            Segments: experiment.segments.join(', ') || null,
            Id: experiment.id,
          }}
        />
        {targeting && <CodeBlock>{toJson(targeting)}</CodeBlock>}
      </Panel>
      <SimpleGrid cols={{ base: 1, md: 2 }}>
        {variants.map(({ id, name, allocation, config, disabled }, index) => (
          <Panel
            key={id}
            title={name}
            description={
              disabled
                ? 'Disabled: its holders get the control'
                : `${formatShare(allocation)} of new units${index === 0 ? ', as the control' : ''}`
            }
          >
            <CodeBlock>{toJson(config)}</CodeBlock>
          </Panel>
        ))}
      </SimpleGrid>
      {metrics.length > 0 && (
        <DataTable
          label="Metrics"
          rows={metrics}
          rowKey={({ name }) => name}
          columns={[
            {
              header: 'Metric',
              cell: (metric) => <Name note={describeMetric(metric)}>{metric.name}</Name>,
            },
            { header: 'Goal', cell: ({ goal }) => inWords(goal) },
            { header: 'Role', cell: ({ role }) => <Status value={role} /> },
          ]}
        />
      )}
      <Overrides experiment={experiment} />
    </>
  );
}
