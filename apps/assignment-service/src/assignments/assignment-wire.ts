// Assigning is the hot path, so it reads and writes its JSON without the general machinery.
import { isJsonObject, type JsonObject } from '@assay/config-validation';
import { invalidBody, quickCheck } from '@assay/platform';
import { type FieldError, Problem } from '@assay/problem-details';
import {
  AssignmentRequest,
  MAX_BATCH_UNITS,
  RequestedExperiments,
  RequestedUnit,
  type SkippedExperiment,
} from './assignments.dto';
import type { Outcome } from './assignments.service';
import type { Unit } from './eligibility';
import type { ServedVariant } from './served-experiment';

/** What is asked about each unit. */
export interface Question {
  names: string[];
  includePrompts: boolean;
}

export interface Batch extends Question {
  units: Unit[];
}

/** Prompt versions as JSON, by id. */
export type Prompts = ReadonlyMap<string, string>;

const checkRequest = quickCheck(AssignmentRequest);
const checkExperiments = quickCheck(RequestedExperiments);
const checkUnit = quickCheck(RequestedUnit);

function asObject(body: unknown): JsonObject {
  if (isJsonObject(body)) return body;
  throw invalidBody([{ field: 'body', error: 'must be a JSON object' }]);
}

const unitOf = ({ unit_type, unit_id, context }: RequestedUnit): Unit => ({
  type: unit_type,
  id: unit_id,
  context: context ?? {},
});

/** Fields that it does not know are ignored, so that callers can be upgraded first. */
export function readAssignmentRequest(body: unknown = {}): Question & { unit: Unit } {
  const request = checkRequest(asObject(body));
  return {
    unit: unitOf(request),
    names: [...new Set(request.requested_experiments)],
    includePrompts: request.include_prompts === true,
  };
}

function readUnits(given: unknown): Unit[] {
  const refusal = (error: string) => invalidBody([{ field: 'units', error }]);
  if (!Array.isArray(given)) throw refusal(given == null ? 'required' : 'must be an array');
  if (given.length > MAX_BATCH_UNITS) throw refusal(`must have at most ${MAX_BATCH_UNITS} items`);
  const units: Unit[] = [];
  const errors: FieldError[] = [];
  for (const [index, item] of (given as unknown[]).entries()) {
    try {
      if (isJsonObject(item)) units.push(unitOf(checkUnit(item)));
      else errors.push({ field: `units[${index}]`, error: 'must be an object' });
    } catch (problem) {
      if (!(problem instanceof Problem)) throw problem;
      for (const { field, error } of problem.options.details ?? [])
        errors.push({ field: `units[${index}].${field}`, error });
    }
    // Wording an error is slow, and no more than these would be reported.
    if (errors.length >= 50) break;
  }
  if (errors.length > 0) throw invalidBody(errors);
  return units;
}

export function readBatchRequest(body: unknown = {}): Batch {
  const fields = asObject(body);
  const units = readUnits(fields.units);
  const request = checkExperiments(fields);
  return {
    units,
    names: [...new Set(request.requested_experiments)],
    includePrompts: request.include_prompts === true,
  };
}

function withPrompt({ json, prompt }: ServedVariant, prompts: Prompts): string {
  const text = prompt && prompts.get(prompt.id);
  return text ? `${json.slice(0, -1)},"prompt":${text}}` : json;
}

function writeOutcomes(names: string[], outcomes: Outcome[], prompts?: Prompts): string {
  const assignments: string[] = [];
  const skipped: SkippedExperiment[] = [];
  outcomes.forEach((outcome, index) => {
    if (typeof outcome === 'string')
      skipped.push({ experiment_name: names[index] ?? '', reason: outcome });
    else assignments.push(prompts ? withPrompt(outcome, prompts) : outcome.json);
  });
  return `"assignments":[${assignments.join()}],"skipped_experiments":${JSON.stringify(skipped)}`;
}

export const writeAssignmentResponse = (
  names: string[],
  outcomes: Outcome[],
  prompts?: Prompts,
): string => `{${writeOutcomes(names, outcomes, prompts)}}`;

/** `outcomes` has a list for each unit. */
export function writeBatchResponse(
  { units, names }: Batch,
  outcomes: Outcome[][],
  prompts?: Prompts,
): string {
  const results = units.map(
    ({ type, id }, index) =>
      `{"unit_type":"${type}","unit_id":${JSON.stringify(id)},${writeOutcomes(names, outcomes[index] ?? [], prompts)}}`,
  );
  return `{"results":[${results.join()}]}`;
}
