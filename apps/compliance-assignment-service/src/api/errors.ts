import { codeAsSuffix, type ErrorFormat, flatErrors, Problem } from '@assay/problem-details';

const TYPES: Record<string, { suffix: string; title?: string } | undefined> = {
  invalid_rrule: { suffix: 'assignment/invalid-rrule', title: 'Invalid RRULE' },
  invalid_target: { suffix: 'assignment/invalid-target', title: 'Invalid target' },
  version_not_found: { suffix: 'assignment/version-not-found', title: 'Course version not found' },
  not_found: { suffix: 'assignment/not-found' },
  conflict: { suffix: 'assignment/state-conflict', title: 'State conflict' },
  version_mismatch: { suffix: 'assignment/version-mismatch', title: 'Version mismatch' },
  service_unavailable: { suffix: 'assignment/dependency-unavailable' },
  rate_limited: { suffix: 'assignment/rate-limited' },
};

/** A body whose only fault lies in its rule or its targets has an error type of its own. */
function codeOf({ code, options: { details = [] } }: Problem): string {
  const allAbout = (field: RegExp) =>
    details.length > 0 && details.every((detail) => field.test(detail.field));
  if (allAbout(/^rrule$/)) return 'invalid_rrule';
  return allAbout(/^(targets|add|remove)\b/) ? 'invalid_target' : code;
}

export const complianceErrors: ErrorFormat = {
  typeSuffix: (problem) => TYPES[codeOf(problem)]?.suffix ?? `common/${codeAsSuffix(problem)}`,
  members(problem) {
    const title = TYPES[codeOf(problem)]?.title;
    return { ...(title && { title }), details: problem.options.details };
  },
  memberSchemas: { details: flatErrors.memberSchemas.details ?? {} },
};

export const invalidRrule = (message: string): Problem =>
  new Problem(400, 'invalid_rrule', message);

export const versionNotFound = (message: string): Problem =>
  new Problem(404, 'version_not_found', message);
