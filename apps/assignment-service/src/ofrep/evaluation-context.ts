import { isJsonObject, type JsonObject } from '@assay/config-validation';
import { MAX_UNIT_ID_LENGTH, UNIT_TYPES, type UnitType } from '@assay/events';
import { isStorableText, parseJson } from '@assay/platform';
import { messageOf } from '@assay/problem-details';
import type { EvaluationFailure } from './ofrep.dto';

export interface EvaluationContext {
  id: string;
  type: UnitType | undefined;
  context: JsonObject;
}

const invalid = (errorDetails: string) => ({ errorCode: 'INVALID_CONTEXT', errorDetails });

export function readEvaluationContext(text = '{}'): EvaluationContext | EvaluationFailure {
  let body: unknown;
  try {
    body = parseJson(text);
  } catch (error) {
    return { errorCode: 'PARSE_ERROR', errorDetails: messageOf(error) };
  }
  const context = isJsonObject(body) ? (body.context ?? {}) : undefined;
  if (!isJsonObject(context)) return invalid('context must be an object');

  const { targetingKey: id, unit_type: named } = context;
  if (id == null || id === '')
    return { errorCode: 'TARGETING_KEY_MISSING', errorDetails: 'context.targetingKey is required' };
  if (typeof id !== 'string' || id.length > MAX_UNIT_ID_LENGTH || !isStorableText(id)) {
    return invalid(`context.targetingKey must be text of at most ${MAX_UNIT_ID_LENGTH} characters`);
  }
  const type = UNIT_TYPES.find((known) => known === named);
  if (named != null && !type)
    return invalid(`context.unit_type must be one of: ${UNIT_TYPES.join(', ')}`);
  return { id, type, context };
}
