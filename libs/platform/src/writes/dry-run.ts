import { isJsonObject } from '@assay/config-validation';
import { invalid, type Problem } from '@assay/problem-details';
import type { FastifyRequest } from 'fastify';

/** Any spelling counts: one that went unnoticed would have the change made for real. */
const FLAG = /^dry[-_ ]?run$/i;

const refusal = (field: string, error: string): Problem =>
  invalid('Invalid request parameters', [{ field, error }]);

/** Whether the query asks for a dry run. Takes the flag out of it, so that no DTO need declare it. */
export function takeDryRunFlag({ method, query, route }: FastifyRequest): boolean {
  if (method === 'GET' || method === 'HEAD') return false;
  const parameters = query as Record<string, unknown>;
  let isAsked = false;
  for (const name of Object.keys(parameters).filter((key) => FLAG.test(key))) {
    const value = String(parameters[name]).toLowerCase();
    if (value !== 'true' && value !== 'false') throw refusal(name, 'must be true or false');
    if (value === 'true' && !route.policy?.dryRun)
      throw refusal(name, 'this route has no dry run, so nothing was done');
    isAsked ||= value === 'true';
    Reflect.deleteProperty(parameters, name);
  }
  return isAsked;
}

/** A route that takes no body would pass over the flag there, and make the change. */
export function refuseDryRunInBody({ body }: FastifyRequest): void {
  if (!isJsonObject(body)) return;
  const name = Object.keys(body).find((key) => FLAG.test(key) && body[key] !== false);
  if (name) throw refusal(name, 'belongs in the query string, so nothing was done');
}
