import { derivedUuid } from '@assay/events';
import type { ChangedAnswer } from './answers';
import type { Progress } from './origins.queries';
import type { KnownTurn } from './turns.queries';

/** A reviewer sees this id, so it is not the event's own. */
const itemIdOf = ({ eventId }: KnownTurn) => derivedUuid('captured', eventId);

/** Every id under which one of the answers may be held already. */
export const earlierIdsOf = (answers: ChangedAnswer[]): string[] =>
  answers.flatMap(({ earlierParts }) => earlierParts.map(itemIdOf));

/**
 * The id of the one item that is to hold the answer, if any is. An item is named after the first
 * message, but one that began at a later message keeps the answer once somebody has worked on it.
 */
export function holderOf(
  changed: ChangedAnswer,
  existing: Map<string, Progress>,
  isWanted: () => boolean,
): string | undefined {
  if (!changed.question) return undefined;
  const ids = earlierIdsOf([changed]);
  const worked = (progress: Progress) => ids.find((id) => existing.get(id) === progress);
  const first = itemIdOf(changed.answer[0]);
  return (
    worked('settled') ??
    worked('drafted') ??
    (existing.has(first) || isWanted() ? first : undefined)
  );
}
