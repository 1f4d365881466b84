import { isUuid, mendText } from '@assay/config-validation';
import type { AcceptedEvent } from './accepted-events';
import { derivedUuid } from './derived-uuid';

const MAX_ANSWER_ID_LENGTH = 256;

/** The event's `payload.answer_id`, in one form for every service, and short enough for an index. */
export function answerIdIn({ payload }: Pick<AcceptedEvent, 'payload'>): string | undefined {
  const given = payload?.answer_id;
  if (typeof given === 'number') return String(given);
  if (typeof given !== 'string' || given === '') return undefined;
  if (given.length > MAX_ANSWER_ID_LENGTH) return derivedUuid('answer', given);
  // It may be the id of an event, which ingestion stores in lower case.
  return isUuid(given) ? given.toLowerCase() : mendText(given);
}
