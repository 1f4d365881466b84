// Kafka keeps a message until its retention ends. The queue in PostgreSQL is ours, so an erasure
// reaches it too, once every reader has passed the erasure.
import { execute, queryRow, queryRows, sql } from '@assay/platform';
import type { EntityManager } from 'typeorm';
import { UNIT_ERASED, type UnitReference } from '../accepted-events';
import { EVENT_CONSUMERS, INBOUND_CONSUMER, TOPICS } from '../envelope';
import { linkRemover } from '../units/mentions';
import type { Message } from './transport';

/** Holds a copy of the erasures in each batch of events, under that batch's position. It has no readers. */
const TO_SCRUB = 'erasures to scrub';
const UNITS_PER_SEARCH = 200;

/** Call with the messages that this transaction has just appended to the events topic. */
export async function noteErasures(db: EntityManager, erasures: Message[], now: Date) {
  await execute(
    db,
    sql`INSERT INTO bus.batches (topic, position, created_at, size, messages)
        SELECT ${TO_SCRUB}, head, ${now}, 0, ${JSON.stringify(erasures)} FROM bus.topics WHERE topic = ${TOPICS.events}`,
  );
}

export const isErasure = ({ headers }: Message): boolean => headers.ce_type === UNIT_ERASED;

/** How far all readers have got. Null until each of these has begun, since it has no cursor before. */
const readByAll = (topic: string, readers: string[]) =>
  sql`(SELECT min(position) FROM bus.cursors WHERE topic = ${topic} HAVING array_agg(reader) @> ${readers})`;

const DUE = sql`topic = ${TO_SCRUB} AND position <= ${readByAll(TOPICS.events, Object.values(EVENT_CONSUMERS))}`;

export const isScrubDue = async (db: EntityManager): Promise<boolean> =>
  (await execute(db, sql`SELECT FROM bus.batches WHERE ${DUE} LIMIT 1`)) > 0;

const unitIn = ({ value }: Message) => JSON.parse(value) as UnitReference;

/** An id as it stands in a batch: JSON inside JSON. */
const patternOf = (erasure: Message) =>
  JSON.stringify(JSON.stringify(unitIn(erasure).unit_id))
    .slice(1, -1)
    .replace(/[^\w\P{ASCII}]/gu, '\\$&');

async function findBatches(db: EntityManager, erasures: Message[], upTo: string) {
  const positions = new Set<string>();
  for (let start = 0; start < erasures.length; start += UNITS_PER_SEARCH) {
    const pattern = erasures.slice(start, start + UNITS_PER_SEARCH).map(patternOf);
    const rows = await queryRows<{ position: string }>(
      db,
      sql`SELECT position FROM bus.batches
          WHERE topic = ${TOPICS.events} AND position <= ${upTo} AND messages ~ ${pattern.join('|')}`,
    );
    for (const { position } of rows) positions.add(position);
  }
  return positions;
}

/** Leaves out the erasures and all that their units sent before them, and the links to those units. */
function scrubbed(messages: Message[], erasures: Message[], holdsErasures: boolean): Message[] {
  const keys = new Set(erasures.map(({ key }) => key));
  const lastOf = new Map(
    messages.flatMap((message, index) => (isErasure(message) ? [[message.key, index]] : [])),
  );
  const removers = new Map(
    [...new Set(erasures.map(({ headers }) => headers.tenant_id))].map((tenantId) => [
      tenantId,
      linkRemover(erasures.filter(({ headers }) => headers.tenant_id === tenantId).map(unitIn)),
    ]),
  );
  const lastErasure = holdsErasures ? messages.findLastIndex(isErasure) : Infinity;
  return messages.flatMap((message, index) => {
    const { key, headers, value } = message;
    if (keys.has(key) && (!holdsErasures || index <= (lastOf.get(key) ?? -1))) return [];
    const withoutLinks = index < lastErasure ? removers.get(headers.tenant_id) : undefined;
    return { ...message, value: withoutLinks?.(value) ?? value };
  });
}

/** Takes on the oldest erasures that are due. Says whether there were any. */
export async function scrubNext(db: EntityManager): Promise<boolean> {
  const due = await queryRow<{ position: string; messages: string }>(
    db,
    sql`DELETE FROM bus.batches WHERE topic = ${TO_SCRUB} AND position = (
          SELECT position FROM bus.batches WHERE ${DUE} ORDER BY position LIMIT 1 FOR UPDATE
        ) RETURNING position, messages`,
  );
  if (!due) return false;
  const erasures = JSON.parse(due.messages) as Message[];
  for (const position of await findBatches(db, erasures, due.position)) {
    const which = sql`topic = ${TOPICS.events} AND position = ${position}`;
    const batch = await queryRow<{ messages: string }>(
      db,
      sql`SELECT messages FROM bus.batches WHERE ${which} FOR UPDATE`,
    );
    const messages = JSON.parse(batch?.messages ?? '[]') as Message[];
    const text = JSON.stringify(scrubbed(messages, erasures, position === due.position));
    await execute(
      db,
      sql`UPDATE bus.batches SET messages = ${text}, size = ${Buffer.byteLength(text)} WHERE ${which}`,
    );
  }
  return true;
}

/** Ingestion keeps or drops what it reads from its inbound topic, which then needs no copy. */
export const deleteReadInbound = (db: EntityManager): Promise<number> =>
  execute(
    db,
    sql`DELETE FROM bus.batches WHERE topic = ${TOPICS.inbound} AND position <= ${readByAll(TOPICS.inbound, [INBOUND_CONSUMER])}`,
  );
