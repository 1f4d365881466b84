import { codeAsSuffix, describeProblem, type ErrorFormat } from '@assay/problem-details';

/** `{ error: { code, message } }`, with the code in capitals. */
export const nestedErrors: ErrorFormat = {
  typeSuffix: codeAsSuffix,
  members: (problem) => ({
    error: { code: problem.code.toUpperCase(), message: describeProblem(problem) },
  }),
  memberSchemas: {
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
