import type { GroundTruthSchemas } from '@assay/client';
import { Text } from '@mantine/core';
import { DataTable } from '../ui/data-table';
import { Warnings } from '../ui/error-notice';
import { countOf, formatCount } from '../ui/format';
import { UserText } from '../ui/user-text';

type Report = GroundTruthSchemas['ImportReport'];

export const FIELDS = [
  { field: 'question', label: 'Question' },
  { field: 'answer', label: 'Answer' },
  { field: 'id', label: 'Id' },
] as const;

export const summaryOf = ({ imported, duplicates, rejected }: Report): string =>
  `${formatCount(imported)} new, ${formatCount(duplicates)} already in the dataset, ${formatCount(rejected)} unreadable.`;

export function ImportProblems({ report: { errors, warnings } }: { report: Report }) {
  const messages = [...errors, ...warnings].map(({ message }) => message);
  return <Warnings title={countOf(messages.length, 'problem')} messages={messages} />;
}

export function FilePreview({ report }: { report: Report }) {
  if (!report.preview) return null;
  const { format, encoding, columns, mapping, rows } = report.preview;
  const headerOf = (column: string) => {
    const use = FIELDS.find(({ field }) => mapping[field] === column);
    return use ? `${column} → ${use.label}` : column || 'Unnamed';
  };
  return (
    <>
      <Text size="sm" role="status">
        Read as {format.toUpperCase()} in {encoding}: {summaryOf(report)}
      </Text>
      <DataTable<GroundTruthSchemas['PreviewRow']>
        label="First rows"
        rows={rows}
        rowKey={({ row }) => row}
        columns={columns.map((column, index) => ({
          header: headerOf(column),
          cell: ({ cells }) => (
            <UserText size="sm" lineClamp={3} miw={80}>
              {cells[index]}
            </UserText>
          ),
        }))}
      />
    </>
  );
}
