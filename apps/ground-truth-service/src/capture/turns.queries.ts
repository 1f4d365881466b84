import { timeOf } from '@assay/events';
import { execute, queryRows, sql } from '@assay/platform';
import type { EntityManager } from 'typeorm';
import type { Turn } from '../items/item';
import type { Message } from './messages';

const MAX_EARLIER_TURNS = 20;
const FORGOTTEN_AT_ONCE = 5000;

/** Where a message stands among the stored turns. */
export interface Place {
  unit: string;
  session: string;
  event_id: string;
  said_at: string;
}

export const placeOf = ({ unit, session, event }: Message): Place => ({
  unit,
  session,
  event_id: event.event_id,
  said_at: timeOf(event),
});

export async function rememberTurns(
  db: EntityManager,
  messages: Message[],
  now: Date,
): Promise<void> {
  const rows = messages.map((message) => ({
    ...placeOf(message),
    role: message.role,
    content: message.content,
  }));
  await execute(
    db,
    sql`INSERT INTO turns (unit, session, event_id, said_at, role, content, stored_at)
        SELECT *, ${now} FROM jsonb_to_recordset(${JSON.stringify(rows)})
          AS given (unit uuid, session uuid, event_id uuid, said_at timestamptz, role text, content text)`,
  );
}

/** The stored answers that were given after these messages, and so arrived ahead of them. */
export const findAnswersAfter = (db: EntityManager, messages: Place[]): Promise<Place[]> =>
  queryRows(
    db,
    sql`SELECT DISTINCT later.unit, later.session, later.event_id, later.said_at::text
        FROM jsonb_to_recordset(${JSON.stringify(messages)}) AS late (unit uuid, session uuid, said_at timestamptz), LATERAL (
          SELECT * FROM turns WHERE unit = late.unit AND session = late.session AND said_at > late.said_at
          ORDER BY said_at, seq LIMIT ${MAX_EARLIER_TURNS + 1}) later
        WHERE later.role = 'assistant'`,
  );

/** The turns before each of the answers, by its event's id. */
export async function findTurnsBefore(
  db: EntityManager,
  wanted: Place[],
): Promise<Map<string, Turn[]>> {
  if (wanted.length === 0) return new Map();
  // By the producer's time, and by arrival where two messages have the same.
  const found = await queryRows<{ event_id: string; turns: Turn[] }>(
    db,
    sql`SELECT answer.event_id,
               json_agg(json_build_object('role', earlier.role, 'content', earlier.content)
                        ORDER BY earlier.said_at, earlier.seq) AS turns
        FROM jsonb_to_recordset(${JSON.stringify(wanted)}) AS wanted (unit uuid, session uuid, event_id uuid, said_at timestamptz)
        JOIN turns answer USING (unit, session, said_at, event_id), LATERAL (
          SELECT * FROM turns
          WHERE unit = answer.unit AND session = answer.session AND (said_at, seq) < (answer.said_at, answer.seq)
          ORDER BY said_at DESC, seq DESC LIMIT ${MAX_EARLIER_TURNS + 1}) earlier
        GROUP BY answer.event_id`,
  );
  return new Map(found.map(({ event_id, turns }) => [event_id, turns]));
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
