import { type ComplianceSchemas, unwrap } from '@assay/client';
import { Table, Text } from '@mantine/core';
import { useDebouncedValue } from '@mantine/hooks';
import { keepPreviousData, useQuery } from '@tanstack/react-query';
import { compliance } from '../../api/clients';
import { Warnings } from '../../ui/error-notice';
import { formatDay } from '../../ui/format';
import { Loaded } from '../../ui/loaded';
import { Panel } from '../../ui/panel';
import { describeRule } from './wording';

type Schedule = ComplianceSchemas['PreviewRequest'];

/** A deadline at midnight belongs to the day that it ends. */
const lastDayBefore = (deadline: string, zone?: string) =>
  formatDay(Date.parse(deadline) - 1, zone);

/** The dates that the service would give a schedule. None is worked out here. */
export function SchedulePreview({ schedule }: { schedule: Schedule }) {
  const [settled] = useDebouncedValue(JSON.stringify(schedule), 300);
  const query = useQuery({
    queryKey: ['schedule preview', settled],
    async queryFn() {
      const body = { ...(JSON.parse(settled) as Schedule), count: 8 };
      return {
        ...body,
        ...(await unwrap(compliance.POST('/api/v1/assignments/preview', { body }))),
      };
    },
    placeholderData: keepPreviousData,
  });

  return (
    <Panel
      title="First dates"
      description={query.data && describeRule(query.data.rrule ?? null, query.data.startDate)}
    >
      <Loaded query={query}>
        {({ occurrences, warnings, timeZone, catchUp }) => (
          <>
            <Table horizontalSpacing={4}>
              <Table.Thead>
                <Table.Tr>
                  <Table.Th>Opens</Table.Th>
                  <Table.Th>Last day</Table.Th>
                  <Table.Th>Grace until</Table.Th>
                </Table.Tr>
              </Table.Thead>
              <Table.Tbody>
                {occurrences.map(({ occurrenceStart, dueAt, graceUntil }) => (
                  <Table.Tr key={occurrenceStart}>
                    <Table.Td>{formatDay(occurrenceStart)}</Table.Td>
                    <Table.Td>{lastDayBefore(dueAt, timeZone)}</Table.Td>
                    <Table.Td>{lastDayBefore(graceUntil, timeZone)}</Table.Td>
                  </Table.Tr>
                ))}
              </Table.Tbody>
            </Table>
            {catchUp && (
              <Text size="xs" c="dimmed">
                For the round that is under way at activation, the time is counted from that day
                instead.
              </Text>
            )}
            <Warnings messages={warnings} />
          </>
        )}
      </Loaded>
    </Panel>
  );
}
