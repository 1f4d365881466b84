import { unwrap } from '@assay/client';
import { List } from '@mantine/core';
import { useState } from 'react';
import { compliance } from '../../api/clients';
import { useEdit } from '../../api/versions';
import { FormDialog } from '../../ui/form-dialog';
import { useCatalog } from '../catalogs';
import { TargetsInput } from '../form/targets-input';
import { usePersonName } from '../pickers';
import { ASSIGNMENT, type Assignment, type Target } from './assignments';

function TargetName({ userId, groupId, orgUnitId, includeDescendants }: Target) {
  const [person, groups, units] = [
    usePersonName(userId),
    useCatalog('groups'),
    useCatalog('org units'),
  ];
  if (groupId) return `The group ${groups.nameOf(groupId)}`;
  if (orgUnitId)
    return `${units.nameOf(orgUnitId)}${includeDescendants ? ' and the units below it' : ''}`;
  return person;
}

export function Audience({ targets }: Pick<Assignment, 'targets'>) {
  return (
    <List size="sm">
      {targets.map((target, index) => (
        <List.Item key={index}>
          <TargetName {...target} />
        </List.Item>
      ))}
    </List>
  );
}

const identify = ({ kind, userId, groupId, orgUnitId, includeDescendants }: Target) =>
  JSON.stringify([kind, userId, groupId, orgUnitId, Boolean(includeDescendants)]);
const without = (targets: Target[], others: Target[]) =>
  targets.filter((target) => !others.map(identify).includes(identify(target)));

export function ChangeAudience({
  assignment,
  onClose,
}: {
  assignment: Assignment;
  onClose: () => void;
}) {
  const [seen] = useState(assignment);
  const [targets, setTargets] = useState(seen.targets);
  const body = { add: without(targets, seen.targets), remove: without(seen.targets, targets) };
  const write = useEdit(
    ASSIGNMENT,
    seen,
    (header, { id }) =>
      unwrap(
        compliance.POST('/api/v1/assignments/{id}/targets', {
          params: { path: { id }, header },
          body,
        }),
      ),
    'Audience changed',
  );
  return (
    <FormDialog title="Change the audience" submitLabel="Save" write={write} onClose={onClose}>
      Whoever is taken out loses their unfinished windows. Their history stays.
      <TargetsInput value={targets} onChange={setTargets} />
    </FormDialog>
  );
}
