import { type AssignmentSchemas, unwrap } from '@assay/client';
import { Button, NativeSelect, Text, TextInput } from '@mantine/core';
import { useInputState } from '@mantine/hooks';
import { assignment } from '../api/clients';
import { usePages } from '../api/use-pages';
import { useWrite } from '../api/use-write';
import { createOnly, ifMatch, isMismatch, takenMessage } from '../api/versions';
import { Name } from '../ui/cells';
import { PagedTable } from '../ui/data-table';
import { ErrorNotice } from '../ui/error-notice';
import { DialogButton, FormDialog } from '../ui/form-dialog';
import { Panel } from '../ui/panel';
import type { Experiment } from './experiments';

const ROUTE = '/api/v1/experiments/{name}/overrides';

function Pin({
  experiment: { name, variants },
  onClose,
}: {
  experiment: Experiment;
  onClose: () => void;
}) {
  const names = variants.map((variant) => variant.name);
  const [unit_id, setUnitId] = useInputState('');
  const [variant_name, setVariant] = useInputState(names.at(-1) ?? '');
  const write = useWrite('assignment', () =>
    createOnly(
      'assignment',
      'This unit is pinned already. To give it another variant, unpin it first.',
      (header) =>
        unwrap(
          assignment.PUT(`${ROUTE}/{unit_id}`, {
            params: { path: { name, unit_id }, header },
            body: { variant_name },
          }),
        ),
    ),
  );
  return (
    <FormDialog title="Pin a tester" submitLabel="Pin" write={write} onClose={onClose}>
      <TextInput
        label="Unit id"
        required
        data-autofocus
        value={unit_id}
        onChange={setUnitId}
        error={takenMessage(write.error)}
      />
      <NativeSelect label="Variant" data={names} value={variant_name} onChange={setVariant} />
    </FormDialog>
  );
}

export function Overrides({ experiment }: { experiment: Experiment }) {
  const { name } = experiment;
  const overrides = usePages(['assignment', 'overrides', name], (cursor) =>
    assignment.GET(ROUTE, { params: { path: { name }, query: { cursor } } }),
  );
  const unpin = useWrite('assignment', async (pin: AssignmentSchemas['OverrideView']) => {
    const params = { path: { name, unit_id: pin.unit_id }, header: ifMatch(pin) };
    try {
      await unwrap(assignment.DELETE(`${ROUTE}/{unit_id}`, { params }));
    } catch (error) {
      if (!isMismatch(error)) throw error;
      await overrides.refetch();
      throw new Error(
        `Someone else has changed the pin of ${pin.unit_id}. Check the list, and unpin again if you need to.`,
        { cause: error },
      );
    }
  });
  return (
    <Panel
      title="Testers"
      description="They get the variant that you choose, and are left out of the results."
      aside={
        <DialogButton
          label="Pin a tester"
          size="xs"
          dialog={(close) => <Pin experiment={experiment} onClose={close} />}
        />
      }
    >
      <ErrorNotice error={unpin.error} />
      <PagedTable
        label="Pinned units"
        pages={overrides}
        rowKey={({ unit_id }) => unit_id}
        empty={<Text size="sm">Nobody is pinned.</Text>}
        columns={[
          { header: 'Unit', cell: ({ unit_id }) => <Name>{unit_id}</Name> },
          { header: 'Variant', cell: ({ variant_name }) => variant_name },
          {
            header: 'Actions',
            kind: 'actions',
            cell: (pin) => (
              <Button variant="default" size="xs" onClick={() => unpin.mutate(pin)}>
                Unpin
              </Button>
            ),
          },
        ]}
      />
    </Panel>
  );
}
