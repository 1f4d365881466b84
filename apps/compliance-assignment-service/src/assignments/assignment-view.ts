import { type Caller, hasRole } from '@assay/auth';
import { seesEveryone } from '../directory/visibility';
import { actionsFrom } from './assignment-state';
import type { Assignment } from './assignment.entity';
import type { AssignmentLinks, AssignmentView } from './assignments.dto';

/** Only those that the state allows and the caller may follow. */
function linksOf({ id, state }: Assignment, caller: Caller): AssignmentLinks {
  const href = `/api/v1/assignments/${id}`;
  const actions = hasRole(caller, 'compliance_admin') ? actionsFrom(state) : [];
  const hasWindows = state !== 'draft' && hasRole(caller, 'compliance_admin', 'manager');
  return {
    self: { href },
    ...Object.fromEntries(
      actions.map(([name, { path, method }]) => [name, { href: href + path, method }]),
    ),
    ...(hasWindows && { windows: { href: `${href}/windows` } }),
  };
}

export const etagOfVersion = ({ version }: { version: number }): string => `"${version}"`;

export function viewOf(assignment: Assignment, caller: Caller): AssignmentView {
  const { key, occurrences, replanAt, ...shown } = assignment;
  return {
    ...shown,
    etag: etagOfVersion(shown),
    // Targets name other people.
    targets: seesEveryone(caller) ? shown.targets : [],
    createdAt: shown.createdAt.toISOString(),
    updatedAt: shown.updatedAt.toISOString(),
    activatedAt: shown.activatedAt?.toISOString() ?? null,
    pausedAt: shown.pausedAt?.toISOString() ?? null,
    _links: linksOf(assignment, caller),
  };
}

/** What the audit trail and the published events say of an assignment. */
export function factsOf(assignment: Assignment): object {
  const { key, tenantId, occurrences, replanAt, createdAt, updatedAt, ...facts } = assignment;
  return facts;
}
