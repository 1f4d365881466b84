import type { UnitReference } from '@assay/events';
import { groupBy } from '@assay/platform';
import type { EntityManager } from 'typeorm';
import type { Message } from './messages';
import { type Exchange, exchangesChanged } from './pairing';
import { findTurnsAround, type KnownTurn, rememberTurns } from './turns.queries';

export interface ChangedAnswer extends Exchange<KnownTurn> {
  unit: UnitReference;
  /** Those of the answer's messages that had arrived before. */
  earlierParts: KnownTurn[];
}

/** Stores the messages, and gives the answers that they make or alter, in their order of arrival. */
export async function takeIn(
  db: EntityManager,
  messages: Message[],
  now: Date,
): Promise<ChangedAnswer[]> {
  await rememberTurns(db, messages, now);
  const arrived = new Set(messages.map(({ eventId }) => eventId));
  const isNew = ({ eventId }: KnownTurn) => arrived.has(eventId);
  const units = new Map(messages.map(({ unit, unitReference }) => [unit, unitReference]));
  const sessions = groupBy(await findTurnsAround(db, messages), (turn) => turn.unit + turn.session);
  return [...sessions.values()]
    .flatMap((session) => exchangesChanged(session, isNew))
    .map((exchange) => ({
      ...exchange,
      unit: units.get(exchange.answer[0].unit) as UnitReference,
      earlierParts: exchange.answer.filter((turn) => !isNew(turn)),
    }))
    .sort((a, b) => a.answer[0].seq - b.answer[0].seq);
}
