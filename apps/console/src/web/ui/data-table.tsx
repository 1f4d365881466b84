import { Button, Center, Paper, Table, VisuallyHidden } from '@mantine/core';
import type { ReactNode } from 'react';
import type { Pages } from '../api/use-pages';
import classes from './data-table.module.css';
import { formatCount } from './format';
import { Loaded } from './loaded';

export interface Column<Row> {
  header: string;
  cell: (row: Row) => ReactNode;
  kind?: 'number' | 'actions';
  width?: number | string;
}

export function countColumn<Row>(header: string, count: (row: Row) => number): Column<Row> {
  return { header, kind: 'number', cell: (row) => formatCount(count(row)) };
}

interface TableProps<Row> {
  label: string;
  columns: Column<Row>[];
  rowKey: (row: Row) => string | number;
}

/** On a phone each row becomes a card, headed by its first cell. */
export function DataTable<Row>({
  label,
  columns,
  rowKey,
  rows,
}: TableProps<Row> & { rows: Row[] }) {
  return (
    <Paper className={classes.frame} tabIndex={0} role="group" aria-label={label}>
      <Table
        aria-label={label}
        className={classes.table}
        verticalSpacing="xs"
        horizontalSpacing="md"
      >
        <Table.Thead>
          <Table.Tr>
            {columns.map(({ header, kind, width }, index) => (
              <Table.Th key={index} data-kind={kind} w={width}>
                {kind === 'actions' ? <VisuallyHidden>{header}</VisuallyHidden> : header}
              </Table.Th>
            ))}
          </Table.Tr>
        </Table.Thead>
        <Table.Tbody>
          {rows.map((row) => (
            <Table.Tr key={rowKey(row)}>
              {columns.map(({ header, kind, cell }, index) => (
                <Table.Td key={index} data-kind={kind} data-header={header}>
                  <div>{cell(row)}</div>
                </Table.Td>
              ))}
            </Table.Tr>
          ))}
        </Table.Tbody>
      </Table>
    </Paper>
  );
}

interface PagedProps<Row> {
  pages: Pages<Row>;
  empty: ReactNode;
  onMore?: () => void;
}

export function Paged<Row>({
  pages,
  empty,
  onMore,
  children,
}: PagedProps<Row> & { children: (rows: Row[]) => ReactNode }) {
  const showMore = () => {
    onMore?.();
    void pages.fetchNextPage();
  };
  return (
    <>
      <Loaded query={pages}>{(rows) => (rows.length > 0 ? children(rows) : empty)}</Loaded>
      {pages.hasNextPage && (
        <Center>
          <Button variant="default" loading={pages.isFetchingNextPage} onClick={showMore}>
            Show more
          </Button>
        </Center>
      )}
    </>
  );
}

export function PagedTable<Row>({
  pages,
  empty,
  onMore,
  ...table
}: PagedProps<Row> & TableProps<Row>) {
  return (
    <Paged pages={pages} empty={empty} onMore={onMore}>
      {(rows) => <DataTable rows={rows} {...table} />}
    </Paged>
  );
}
