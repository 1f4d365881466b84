import { unwrap } from '@assay/client';
import { Button, Fieldset, Group, Input, NumberInput, SimpleGrid, TextInput } from '@mantine/core';
import { useDebouncedValue } from '@mantine/hooks';
import { keepPreviousData, useQuery } from '@tanstack/react-query';
import { assignment } from '../../api/clients';
import { formatShare, fromPercent } from '../../ui/format';
import { JsonField, parseObject, toJson } from '../../ui/json';
import { Panel } from '../../ui/panel';
import { AddRow, RemoveRow } from '../../ui/rows';
import { type ExperimentForm, newVariant, type Values } from './values';

const EXAMPLE = toJson({
  execution_strategy: 'prompt_template',
  prompt_config: {
    prompt_version_id: 'a UUID',
    model_provider: 'anthropic',
    model_name: 'a model',
  },
  params: { temperature: 0.7 },
});

/** What the service's validator says of a config, while it is being typed. */
function useConfigErrors(config: string): string[] {
  const [text] = useDebouncedValue(config, 400);
  const { data, error } = useQuery({
    queryKey: ['config verdict', text],
    async queryFn() {
      const body = parseObject(text, 'This', 'config');
      return body
        ? (await unwrap(assignment.POST('/api/v1/configs/validate', { body }))).errors
        : [];
    },
    placeholderData: keepPreviousData,
    retry: false,
  });
  return error ? [error.message] : (data ?? []);
}

interface VariantProps {
  form: ExperimentForm;
  variant: Values['variants'][number];
  index: number;
  isDraft: boolean;
}

function Variant({ form, variant, index, isDraft }: VariantProps) {
  const path = `variants.${index}`;
  const errors = useConfigErrors(variant.config);
  const config = form.getInputProps(`${path}.config`);
  return (
    <Fieldset legend={index === 0 ? 'Control' : `Variant ${index}`} miw={0}>
      <Group align="flex-start" gap="xs" wrap="nowrap" mb="xs">
        <TextInput
          label="Name"
          required
          flex={1}
          disabled={variant.isStored}
          {...form.getInputProps(`${path}.name`)}
        />
        <NumberInput
          label="Share"
          suffix="%"
          required
          w={96}
          {...form.getInputProps(`${path}.allocation`)}
        />
        {(isDraft || !variant.isStored) && form.values.variants.length > 1 && (
          <RemoveRow
            label={`Remove ${variant.name}`}
            onClick={() => form.removeListItem('variants', index)}
          />
        )}
      </Group>
      <JsonField
        label="Config"
        required
        minRows={8}
        placeholder={EXAMPLE}
        {...config}
        error={errors.join('; ') || form.errors[`${path}.config`]}
      />
    </Fieldset>
  );
}

export function VariantFields({ form, isDraft }: { form: ExperimentForm; isDraft: boolean }) {
  const { variants } = form.values;
  const total = variants.reduce((sum, { allocation }) => sum + fromPercent(allocation), 0);
  const splitEvenly = () => {
    const allocation = Number((100 / variants.length).toFixed(2));
    form.setFieldValue(
      'variants',
      variants.map((variant) => ({ ...variant, allocation })),
    );
  };
  return (
    <Panel
      title="Variants"
      description={`The shares add up to ${formatShare(total)}, and must make 100%. A unit keeps its variant when they change.`}
    >
      <SimpleGrid cols={{ base: 1, md: 2 }}>
        {variants.map((variant, index) => (
          <Variant
            key={variant.key}
            form={form}
            variant={variant}
            index={index}
            isDraft={isDraft}
          />
        ))}
      </SimpleGrid>
      {form.errors.variants && <Input.Error>{form.errors.variants}</Input.Error>}
      <Group gap="xs">
        <AddRow
          label="Add a variant"
          onClick={() => form.insertListItem('variants', newVariant('', 0, variants[0]?.config))}
        />
        <Button variant="subtle" size="xs" onClick={splitEvenly}>
          Split evenly
        </Button>
      </Group>
    </Panel>
  );
}
