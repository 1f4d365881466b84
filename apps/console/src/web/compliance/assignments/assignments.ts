import { type ComplianceSchemas, unwrap } from '@assay/client';
import { queryOptions } from '@tanstack/react-query';
import { compliance } from '../../api/clients';

export type Assignment = ComplianceSchemas['AssignmentView'];
export type NewAssignment = ComplianceSchemas['NewAssignment'];
export type Target = ComplianceSchemas['Target'];

export const ASSIGNMENTS = { label: 'Assignments', to: '/assignments' };
export const pathOf = ({ id }: { id: string }): string => `/assignments/${id}`;

export const assignmentQuery = (id: string) =>
  queryOptions({
    queryKey: ['compliance', 'assignment', id],
    queryFn: () => unwrap(compliance.GET('/api/v1/assignments/{id}', { params: { path: { id } } })),
  });

/** So that nobody acts on an assignment that has changed since they saw it. */
export const asSeen = ({ id, version }: Assignment) => ({
  path: { id },
  header: { 'If-Match': `"${version}"` },
});
