import { execute, queryRows, sql } from '@assay/platform';
import type { EntityManager } from 'typeorm';
import type { Reference } from '../items/item';
import type { Details, Message } from './messages';
import type { Timed } from './ordering';
import { MAX_ANSWER_MESSAGES, MAX_EARLIER_MESSAGES } from './pairing';

/** A message has a bearing on no exchange that reaches further than this from it. */
const REACH = MAX_EARLIER_MESSAGES + MAX_ANSWER_MESSAGES + 2;
const FORGOTTEN_AT_ONCE = 5000;

/** A stored message, without its text. */
export interface KnownTurn extends Timed, Pick<Message, 'unit' | 'session' | 'eventId'> {
  saidAt: string;
  /** Null if version 1 stored it. */
  details: Details | null;
}

export interface TurnText {
  content: string;
  refs: Reference[] | null;
}

export async function rememberTurns(
  db: EntityManager,
  messages: Message[],
  now: Date,
): Promise<void> {
  await execute(
    db,
    sql`INSERT INTO turns (unit, session, event_id, role, content, refs, details, said_at, stored_at)
        SELECT *, (details ->> 'timestamp')::timestamptz, ${now}
        FROM jsonb_to_recordset(${JSON.stringify(messages)})
          AS given (unit uuid, session uuid, "eventId" uuid, role text, content text, refs jsonb, details jsonb)`,
  );
}

/** Of each of their sessions, these stored messages with those between them and on either side. */
export function findTurnsAround(db: EntityManager, messages: Message[]): Promise<KnownTurn[]> {
  const places = messages.map(({ unit, session, details }) => [unit, session, details.timestamp]);
  const ofSession = sql`SELECT event_id, role, seq, said_at, details FROM turns
    WHERE unit = span.unit AND session = span.session`;
  // The first copy only: an event that is published again after a long time is stored twice.
  return queryRows(
    db,
    sql`SELECT DISTINCT ON (event_id) unit, session, event_id AS "eventId", role, seq::float8, details,
          said_at::text AS "saidAt", (extract(epoch FROM said_at) * 1000)::float8 AS time,
          (extract(epoch FROM (details ->> 'receivedAt')::timestamptz) * 1000)::float8 AS "receivedAt"
        FROM (
          SELECT (place ->> 0)::uuid AS unit, (place ->> 1)::uuid AS session,
            min((place ->> 2)::timestamptz) AS first, max((place ->> 2)::timestamptz) AS last
          FROM json_array_elements(${JSON.stringify(places)}) place GROUP BY 1, 2
        ) span, LATERAL (
          (${ofSession} AND said_at < first ORDER BY said_at DESC, seq DESC LIMIT ${REACH})
          UNION ALL (${ofSession} AND said_at BETWEEN first AND last OFFSET 0)
          UNION ALL (${ofSession} AND said_at > last ORDER BY said_at, seq LIMIT ${REACH})
        ) turn
        ORDER BY event_id, seq`,
  );
}

/** By their events' ids. One that has just been forgotten is missing. */
export async function findTexts(
  db: EntityManager,
  turns: KnownTurn[],
): Promise<Map<string, TurnText>> {
  const keys = turns.map(({ unit, session, saidAt, seq }) => ({ unit, session, saidAt, seq }));
  const rows = await queryRows<TurnText & { eventId: string }>(
    db,
    sql`SELECT event_id AS "eventId", content, refs
        FROM json_to_recordset(${JSON.stringify(keys)}) AS wanted (unit uuid, session uuid, "saidAt" timestamptz, seq bigint),
          LATERAL (
            SELECT * FROM turns
            WHERE (unit, session, said_at, seq) = (wanted.unit, wanted.session, "saidAt", wanted.seq) LIMIT 1
          ) turn`,
  );
  return new Map(rows.map(({ eventId, ...text }) => [eventId, text]));
}

/** Says whether more may be waiting. */
export async function forgetTurnsBefore(db: EntityManager, time: Date): Promise<boolean> {
  const count = await execute(
    db,
    sql`DELETE FROM turns WHERE ctid = ANY(ARRAY(
          SELECT ctid FROM turns WHERE stored_at < ${time} LIMIT ${FORGOTTEN_AT_ONCE} FOR UPDATE SKIP LOCKED))`,
  );
  return count === FORGOTTEN_AT_ONCE;
}
