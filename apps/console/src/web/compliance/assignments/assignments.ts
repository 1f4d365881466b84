import { type ComplianceSchemas, unwrap } from '@assay/client';
import { queryOptions } from '@tanstack/react-query';
import { compliance } from '../../api/clients';
import type { Editable } from '../../api/versions';
import { formatDay, inWords } from '../../ui/format';
import { describeDuration, describeRule } from '../schedule/wording';

export type Assignment = ComplianceSchemas['AssignmentView'];
export type NewAssignment = ComplianceSchemas['NewAssignment'];
export type Target = ComplianceSchemas['Target'];

export const ASSIGNMENTS = { label: 'Assignments', to: '/assignments' };
export const pathOf = ({ id }: { id: string }): string => `/assignments/${id}`;

const readAssignment = (id: string) =>
  unwrap(compliance.GET('/api/v1/assignments/{id}', { params: { path: { id } } }));

export const assignmentQuery = (id: string) =>
  queryOptions({ queryKey: ['compliance', 'assignment', id], queryFn: () => readAssignment(id) });

export const ASSIGNMENT: Editable<Assignment> = {
  service: 'compliance',
  noun: 'assignment',
  read: ({ id }) => readAssignment(id),
  keyOf: ({ id }) => assignmentQuery(id).queryKey,
  facts: (assignment) => ({
    State: inWords(assignment.state),
    Title: Object.values(assignment.title).join('\n'),
    Description: Object.values(assignment.description ?? {}).join('\n'),
    Course: assignment.courseId,
    Version: assignment.pinnedVersionId ?? 'The latest',
    Audience: assignment.targets,
    Repeats: describeRule(assignment.rrule, assignment.startDate),
    Starts: `${formatDay(assignment.startDate)}, ${assignment.timeZone}`,
    'Time to finish': describeDuration(assignment.dueOffset),
    Grace: describeDuration(assignment.gracePeriod),
    'Catches up': assignment.catchUp ? 'Yes' : 'No',
    Reminders: assignment.reminderPolicy,
    Escalations: assignment.escalation,
  }),
};
