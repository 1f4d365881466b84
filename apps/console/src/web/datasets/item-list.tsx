import { groundTruth } from '../api/clients';
import { usePages } from '../api/use-pages';
import { Name, Status, Time } from '../ui/cells';
import { PagedTable } from '../ui/data-table';
import { Empty } from '../ui/empty';
import { ChoiceFilter, FilterBar, TextFilter } from '../ui/filters';
import { choicesOf } from '../ui/format';
import { oneOf, useFilters } from '../ui/use-filters';
import { ItemSheet } from './item-sheet';

const STATUSES = ['draft', 'approved', 'skipped', 'deleted'] as const;

export function ItemList({ dataset }: { dataset: string }) {
  const [{ q, tag, status, item }, setFilters] = useFilters('q', 'tag', 'status', 'item');
  const query = { dataset, q, tag, status: oneOf(STATUSES, status) };
  const items = usePages(['ground-truth', 'items', query], (cursor, signal) =>
    groundTruth.GET('/v1/ground-truths', { params: { query: { ...query, cursor } }, signal }),
  );
  return (
    <>
      <FilterBar>
        <TextFilter name="q" label="Search" placeholder="Question, answer or id" />
        <ChoiceFilter name="status" label="Status" choices={choicesOf(STATUSES)} />
        <TextFilter name="tag" label="Tag" />
      </FilterBar>
      <PagedTable
        label="Items"
        pages={items}
        rowKey={({ id }) => id}
        empty={
          (q ?? tag ?? status) ? (
            <Empty title="No item matches" />
          ) : (
            <Empty title="No items yet">Add a file, or turn on capture under Settings.</Empty>
          )
        }
        columns={[
          {
            header: 'Question',
            cell: ({ id, question, answer }) => (
              <Name onClick={() => setFilters({ item: id })} note={answer}>
                {question}
              </Name>
            ),
          },
          { header: 'Status', cell: (row) => <Status value={row.status} /> },
          { header: 'Held by', cell: (row) => row.assignedTo },
          { header: 'Changed', cell: (row) => <Time value={row.updatedAt} /> },
        ]}
      />
      {item && <ItemSheet dataset={dataset} id={item} onClose={() => setFilters({ item: null })} />}
    </>
  );
}
