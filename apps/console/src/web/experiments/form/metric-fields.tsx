import {
  Fieldset,
  Group,
  Input,
  NativeSelect,
  NumberInput,
  SimpleGrid,
  Switch,
  TextInput,
} from '@mantine/core';
import { EventTypeInput, MetricKeyInput } from '../../events/event-inputs';
import { choicesOf } from '../../ui/format';
import { Panel } from '../../ui/panel';
import { AddRow, RemoveRow } from '../../ui/rows';
import { eventTypeOf, type ExperimentForm, metricRow, usesField } from './values';

const KINDS = [
  { value: 'conversion', label: 'Share of units with the event' },
  { value: 'count', label: 'Events per unit' },
  { value: 'sum', label: 'Total of a field per unit' },
  { value: 'mean', label: 'Mean of a field per event' },
  { value: 'quantile', label: 'Quantile of a field over events' },
  { value: 'ratio', label: 'Ratio of two totals' },
  { value: 'judged', label: "A judge's score, corrected by experts" },
];

export function MetricFields({ form }: { form: ExperimentForm }) {
  const { metrics } = form.values;
  const add = () =>
    form.insertListItem(
      'metrics',
      metricRow({
        name: '',
        event_type: '',
        kind: 'conversion',
        goal: 'increase',
        role: metrics.length === 0 ? 'primary' : 'secondary',
      }),
    );
  return (
    <Panel
      title="Metrics"
      description="Primary metrics decide, and guardrails can veto. One that is added later covers the events already seen."
    >
      {metrics.map((metric, index) => {
        const input = (field: string) => form.getInputProps(`metrics.${index}.${field}`);
        return (
          <Fieldset key={metric.key} legend={`Metric ${index + 1}`} miw={0}>
            <Group align="flex-start" gap="xs" wrap="nowrap">
              <SimpleGrid cols={{ base: 1, xs: 3 }} spacing="xs" flex={1}>
                <TextInput label="Name" required {...input('name')} />
                {metric.kind !== 'judged' && (
                  <EventTypeInput
                    label="Event type"
                    required
                    placeholder="plan_accepted"
                    {...input('event_type')}
                  />
                )}
                <NativeSelect label="Measure" data={KINDS} {...input('kind')} />
                <NativeSelect
                  label="Goal"
                  data={choicesOf(['increase', 'decrease'])}
                  {...input('goal')}
                />
                <NativeSelect
                  label="Role"
                  data={choicesOf(['primary', 'secondary', 'guardrail'])}
                  {...input('role')}
                />
                {usesField(metric) && (
                  <MetricKeyInput
                    eventType={eventTypeOf(metric)}
                    label="Field"
                    required={metric.kind !== 'ratio'}
                    placeholder="latency_ms"
                    {...input('field')}
                  />
                )}
                {metric.kind === 'quantile' && (
                  <NumberInput label="Quantile" required step={0.05} {...input('quantile')} />
                )}
                {metric.kind === 'ratio' && (
                  <>
                    <EventTypeInput
                      label="Per event of the type"
                      required
                      placeholder="flow_completed"
                      {...input('denominator.event_type')}
                    />
                    <MetricKeyInput
                      eventType={metric.denominator.event_type}
                      label="Or per its field"
                      {...input('denominator.field')}
                    />
                  </>
                )}
              </SimpleGrid>
              <RemoveRow
                label={`Remove metric ${index + 1}`}
                onClick={() => form.removeListItem('metrics', index)}
              />
            </Group>
          </Fieldset>
        );
      })}
      {form.errors.metrics && <Input.Error>{form.errors.metrics}</Input.Error>}
      <AddRow label="Add a metric" onClick={add} />
      <Switch
        label="Pause when a guardrail is shown to be worse"
        {...form.getInputProps('auto_pause', { type: 'checkbox' })}
      />
    </Panel>
  );
}
