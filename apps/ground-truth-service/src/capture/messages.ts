import { isJsonObject } from '@assay/config-validation';
import {
  type AcceptedEvent,
  answerIdIn,
  derivedUuid,
  type ExperimentReference,
  timeOf,
  unitKey,
  type UnitReference,
} from '@assay/events';
import { mask, type MaskKind } from '@assay/masking';
import { mendText } from '@assay/platform';
import type { Reference } from '../items/item';
import { maskRefs } from './refs';

const MAX_MESSAGE_LENGTH = 20_000;

export type Role = 'user' | 'assistant';
const ROLES = new Map<unknown, Role>([
  ['user', 'user'],
  ['bot', 'assistant'],
]);

/** What is kept of a message's event, beside its text. */
export interface Details {
  timestamp: string;
  receivedAt: string;
  /** The kinds that were masked before it was stored. */
  masked: MaskKind[];
  answerId?: string;
  experiments?: ExperimentReference[];
  /** The keys of the datasets whose condition it met. */
  datasets?: number[];
}

export interface Message {
  /** Digests, so that an id of any length fits an index. */
  unit: string;
  session: string;
  unitReference: UnitReference;
  eventId: string;
  role: Role;
  content: string;
  refs: Reference[];
  details: Details;
}

/** What a tenant's datasets ask of its messages. */
export interface Intake {
  tenantId: string;
  masked: MaskKind[];
  datasetsFor(event: AcceptedEvent): number[];
}

export const unitDigest = (tenantId: string, unit: UnitReference): string =>
  derivedUuid(tenantId, unitKey(unit));

/** The message in a `message_sent` event, if it has a sender, a text and a session. */
export function messageIn(intake: Intake, event: AcceptedEvent): Message | undefined {
  const { tenantId, masked } = intake;
  const { sender, message_text: text, refs } = event.payload ?? {};
  const role = ROLES.get(sender);
  const session =
    event.context?.session_id ?? (event.unit_type === 'session' ? event.unit_id : undefined);
  if (!role || typeof text !== 'string' || text.trim() === '') return undefined;
  if (typeof session !== 'string' && typeof session !== 'number') return undefined;
  const isAnswer = role === 'assistant';
  return {
    unit: unitDigest(tenantId, event),
    session: derivedUuid(String(session)),
    unitReference: { unit_type: event.unit_type, unit_id: event.unit_id },
    eventId: event.event_id,
    role,
    content: mendText(mask(text, masked, MAX_MESSAGE_LENGTH)),
    refs: isAnswer ? maskRefs(refsIn(refs), masked) : [],
    details: {
      timestamp: timeOf(event),
      receivedAt: event.received_at,
      masked,
      ...(isAnswer && {
        answerId: answerIdIn(event),
        experiments: event.experiments ?? [],
        datasets: intake.datasetsFor(event),
      }),
    },
  };
}

/** One passage or a list of them. Whatever is neither a text nor an object is kept as its JSON. */
const refsIn = (given: unknown): Reference[] =>
  [given]
    .flat()
    .filter((ref) => ref != null && ref !== '')
    .map((ref) => (typeof ref === 'string' || isJsonObject(ref) ? ref : JSON.stringify(ref)));
