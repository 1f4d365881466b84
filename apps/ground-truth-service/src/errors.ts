import {
  codeAsSuffix,
  describeProblem,
  type ErrorFormat,
  flatErrors,
} from '@assay/problem-details';

/** `{ error: { code, message } }`, with the code in capitals, and `details` on bad fields. */
export const nestedErrors: ErrorFormat = {
  typeSuffix: codeAsSuffix,
  members: (problem) => ({
    error: { code: problem.code.toUpperCase(), message: describeProblem(problem) },
    details: problem.options.details,
  }),
  memberSchemas: {
    details: { ...flatErrors.memberSchemas.details },
    error: {
      type: 'object',
      required: ['code', 'message'],
      properties: {
        code: { type: 'string', description: 'A stable code, such as `ETAG_MISMATCH`.' },
        message: { type: 'string' },
      },
    },
  },
};
