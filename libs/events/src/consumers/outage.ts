import { isDatabaseOutage } from '@assay/platform';
import { Problem } from '@assay/problem-details';

/** A missing table, column or privilege: the deployment is at fault, and every message would fail. */
const UNMIGRATED = ['42P01', '42703', '42501'];

const codeOf = (error: unknown) => String((Object(error) as { code?: unknown }).code);

/** Whether a handler failed for a reason that is not the message's. */
export function isOutage(error: unknown): boolean {
  if (error instanceof Problem) return error.status === 503;
  return isDatabaseOutage(error) || UNMIGRATED.includes(codeOf(error));
}
