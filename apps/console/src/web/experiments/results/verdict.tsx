import type { AssignmentSchemas } from '@assay/client';
import { Alert, Group, Paper, Stack, Text, ThemeIcon, Title } from '@mantine/core';
import {
  IconAlertOctagon,
  IconArrowBackUp,
  IconEqual,
  IconHandStop,
  IconHourglass,
  IconRocket,
} from '@tabler/icons-react';
import { formatCount } from '../../ui/format';
import { formatP } from './figures';

type Results = AssignmentSchemas['Results'];

const LOOKS = {
  ship: { title: 'Ship', color: 'teal', Icon: IconRocket },
  keep_control: { title: 'Keep the control', color: 'orange', Icon: IconArrowBackUp },
  keep_running: { title: 'Keep it running', color: 'indigo', Icon: IconHourglass },
  inconclusive: { title: 'Inconclusive', color: 'gray', Icon: IconEqual },
  withheld: { title: 'No recommendation', color: 'red', Icon: IconHandStop },
};

export function Recommendation({ recommendation: { action, reason, variant_name } }: Results) {
  const { title, color, Icon } = LOOKS[action];
  const headline = variant_name ? `${title} ${variant_name}` : title;
  // The reason may open with the same words.
  const rest = reason.startsWith(headline) ? reason.slice(headline.length + 1) : reason;
  return (
    <Paper component="section" aria-label="Recommendation" p="lg" shadow="xs">
      <Group wrap="nowrap">
        <ThemeIcon variant="light" color={color} size={48} radius="xl">
          <Icon />
        </ThemeIcon>
        <Stack gap={2} miw={0}>
          <Title order={2} fz="xl">
            {headline}
          </Title>
          <Text size="sm">{rest}</Text>
        </Stack>
      </Group>
    </Paper>
  );
}

export function SampleRatioAlarm({ srm, variants }: Results) {
  if (!srm.alarm) return null;
  return (
    <Alert color="red" icon={<IconAlertOctagon />} title="Sample-ratio alarm">
      The units are not split as they were allocated (p {formatP(srm.p_value)}), so the comparisons
      below cannot be trusted. Look for a fault in how one variant is served or logged.
      {variants.map(({ variant_name, units, expected_units }) => (
        <Text key={variant_name} size="sm" mt={4}>
          <b>{variant_name}</b> has {formatCount(units)}, where {formatCount(expected_units)} were
          expected.
        </Text>
      ))}
    </Alert>
  );
}
