import { hash } from 'node:crypto';
import { compileCondition } from '@assay/conditions';
import { type AcceptedEvent, derivedUuid, unitKey, type UnitReference } from '@assay/events';
import { mendText } from '@assay/platform';
import type { Capture } from '../datasets/dataset.entity';
import type { Turn } from '../items/item';
import { mask } from './mask';

const MAX_MESSAGE_LENGTH = 20_000;
const ROLES = new Map([
  ['user', 'user'],
  ['bot', 'assistant'],
]);

export interface Message extends Turn {
  event: AcceptedEvent;
  /** Digests, so that an id of any length fits an index. */
  unit: string;
  session: string;
}

export const unitDigest = (tenantId: string, unit: UnitReference): string =>
  derivedUuid(tenantId, unitKey(unit));

/** Masked before it is cut, so that half an address cannot slip through. */
function tidy(text: string): string {
  const masked = mask(text.slice(0, 2 * MAX_MESSAGE_LENGTH));
  return mendText(
    masked.length > MAX_MESSAGE_LENGTH ? `${masked.slice(0, MAX_MESSAGE_LENGTH)}…` : masked,
  );
}

/** The message in a `message_sent` event, if it has a sender, a text and a session. */
export function messageIn(tenantId: string, event: AcceptedEvent): Message | undefined {
  const { sender, message_text: text } = event.payload ?? {};
  const role = typeof sender === 'string' ? ROLES.get(sender) : undefined;
  const session =
    event.context?.session_id ?? (event.unit_type === 'session' ? event.unit_id : undefined);
  if (!role || typeof text !== 'string' || text.trim() === '') return undefined;
  if (typeof session !== 'string' && typeof session !== 'number') return undefined;
  return {
    event,
    role,
    content: tidy(text),
    unit: unitDigest(tenantId, event),
    session: derivedUuid(String(session)),
  };
}

/** The same events on every replica and every replay. A higher rate takes all that a lower one does. */
export function samplerFor(
  dataset: string,
  { sampleRate, condition }: Capture,
): (event: AcceptedEvent) => boolean {
  const matches = compileCondition(condition ?? {});
  return (event) =>
    parseInt(hash('sha256', `${dataset}:${event.event_id}`).slice(0, 8), 16) / 2 ** 32 <
      sampleRate && matches({ ...event.context, ...event });
}
