// `POST /assignments` is the hot path, so it reads and writes its JSON without the general machinery.
import { isJsonObject } from '@assay/config-validation';
import { invalidBody, quickCheck } from '@assay/platform';
import { AssignmentRequest, type SkippedExperiment } from './assignments.dto';
import type { Outcome } from './assignments.service';
import type { Unit } from './eligibility';

const check = quickCheck(AssignmentRequest);

/** Fields that it does not know are ignored, so that callers can be upgraded first. */
export function readAssignmentRequest(body: unknown = {}): { unit: Unit; names: string[] } {
  if (!isJsonObject(body)) throw invalidBody([{ field: 'body', error: 'must be a JSON object' }]);
  const request = check(body);
  return {
    unit: { type: request.unit_type, id: request.unit_id, context: request.context ?? {} },
    names: [...new Set(request.requested_experiments)],
  };
}

export function writeAssignmentResponse(names: string[], outcomes: Outcome[]): string {
  const assignments: string[] = [];
  const skipped: SkippedExperiment[] = [];
  outcomes.forEach((outcome, index) => {
    if (typeof outcome === 'string')
      skipped.push({ experiment_name: names[index] ?? '', reason: outcome });
    else assignments.push(outcome.json);
  });
  return `{"assignments":[${assignments.join()}],"skipped_experiments":${JSON.stringify(skipped)}}`;
}
