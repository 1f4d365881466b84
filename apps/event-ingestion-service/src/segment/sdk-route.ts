import { Policy, Roles, type RoutePolicy, traceIdOf } from '@assay/platform';
import { flatErrors, problemBody } from '@assay/problem-details';
import { applyDecorators } from '@nestjs/common';
import { isObject } from '../intake/exact-json';

/** The usual problem document, with the `success` and `code` of Segment's errors. */
const errorBody: RoutePolicy['errorBody'] = (problem, { url, trace }) => ({
  type: 'application/problem+json; charset=utf-8',
  body: JSON.stringify({
    ...problemBody(problem, flatErrors, {
      instance: url.replace(/\?.*/s, ''),
      traceId: traceIdOf(trace),
    }),
    success: false,
    code: problem.code,
  }),
});

const tokenFrom: RoutePolicy['tokenFrom'] = ({ body, params, query }) =>
  [body, params, query]
    .filter(isObject)
    .map(({ writeKey }) => writeKey)
    .find(Boolean);

/** A route that SDKs call, from servers, apps and pages. Their write key is a token. */
export const SdkRoute = (policy: RoutePolicy = {}): MethodDecorator =>
  applyDecorators(
    Roles('producer', 'service', 'tracker'),
    Policy({ basicAuth: true, tokenFrom, cors: true, errorBody, ...policy }),
  );
