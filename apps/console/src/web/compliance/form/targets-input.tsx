import { Checkbox, Group, Input, NativeSelect, Stack } from '@mantine/core';
import type { ReactNode } from 'react';
import { AddRow, RemoveRow } from '../../ui/rows';
import type { Target } from '../assignments/assignments';
import { CatalogPicker, PersonPicker } from '../pickers';

const KINDS = [
  { value: 'org_unit', label: 'Org unit' },
  { value: 'dynamic_group', label: 'Group' },
  { value: 'user', label: 'Person' },
];

const blank = (kind: Target['kind']): Target =>
  kind === 'org_unit' ? { kind, includeDescendants: true } : { kind };

function Which({ target, onChange }: { target: Target; onChange: (target: Target) => void }) {
  const picks = (field: 'userId' | 'groupId' | 'orgUnitId') => ({
    required: true,
    value: target[field],
    onChange: (id: string | null) => onChange({ ...target, [field]: id ?? undefined }),
  });
  if (target.kind === 'user') return <PersonPicker label="Person" {...picks('userId')} />;
  if (target.kind === 'dynamic_group')
    return <CatalogPicker catalog="groups" label="Group" {...picks('groupId')} />;
  return (
    <>
      <CatalogPicker catalog="org units" label="Org unit" {...picks('orgUnitId')} />
      <Checkbox
        label="And the units below it"
        checked={target.includeDescendants ?? false}
        onChange={(event) => onChange({ ...target, includeDescendants: event.target.checked })}
      />
    </>
  );
}

interface TargetsInputProps {
  value: Target[];
  error?: ReactNode;
  onChange: (targets: Target[]) => void;
}

export function TargetsInput({ value: targets, error, onChange }: TargetsInputProps) {
  return (
    <>
      {targets.map((target, index) => {
        const change = (changed: Target) => onChange(targets.with(index, changed));
        return (
          <Group key={index} align="flex-start" gap="xs" wrap="nowrap">
            <NativeSelect
              label="Kind"
              miw={108}
              data={KINDS}
              value={target.kind}
              onChange={(event) => change(blank(event.target.value as Target['kind']))}
            />
            <Stack gap={6} flex={1}>
              <Which key={target.kind} target={target} onChange={change} />
            </Stack>
            {targets.length > 1 && (
              <RemoveRow
                label={`Remove target ${index + 1}`}
                onClick={() => onChange(targets.toSpliced(index, 1))}
              />
            )}
          </Group>
        );
      })}
      {error && <Input.Error>{error}</Input.Error>}
      <AddRow
        label="Add to the audience"
        onClick={() => onChange([...targets, blank('org_unit')])}
      />
    </>
  );
}
