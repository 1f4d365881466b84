import { type Caller, hasRole } from '@assay/auth';
import {
  type AcceptedEvent,
  type EventFlag,
  isFromTheFuture,
  ANSWER_JUDGED,
  isReservedType,
  timeOf,
  type UnitReference,
} from '@assay/events';
import { MIB, parseTimestamp } from '@assay/platform';
import { v7 as timeOrderedUuid } from 'uuid';
import {
  type Fault,
  fieldFaults,
  KNOWN_FIELDS,
  nestsTooDeep,
  readLinks,
  TOO_DEEP,
} from './event-fields';
import { isObject, stringifyExactly } from './exact-json';

export const MAX_EVENT_BYTES = MIB;
export const TOO_LARGE = 'Event payload exceeds 1MB limit';

export interface Sender {
  tenantId: string;
  name: string;
  maySendReserved: boolean;
}

export const senderOf = (caller: Caller): Sender => ({
  tenantId: caller.tenantId,
  name: caller.subject,
  maySendReserved: hasRole(caller, 'service'),
});

/** An event that is ready to be stored: its document, and what it is looked up by. */
export interface CheckedEvent extends UnitReference {
  tenant_id: string;
  id: string;
  event_type: string;
  occurred_at: string;
  experiment_ids: string[] | undefined;
  document: string;
  /** What the document says. A number that a double would round is an `ExactNumber` here. */
  accepted: AcceptedEvent;
}

export type Verdict =
  | { event: CheckedEvent; faults?: undefined }
  | { event?: undefined; faults: [Fault, ...Fault[]]; forbidden?: boolean };

export const refusal = (code: string, field: string, message: string): Verdict => ({
  faults: [{ code, field, message }],
});

/** Stands for an event that its protocol could not translate, so that it is refused in its place. */
export class Unreadable {
  constructor(readonly fault: Fault) {}
}

/** For a dead letter's reason. */
export const describeFaults = (faults: Fault[]): string =>
  faults.map(({ code, message }) => `${code}: ${message}`).join('; ');

function unknownFields(
  given: Record<string, unknown>,
  hasUnreadableLinks: boolean,
): Record<string, unknown> | undefined {
  const names = Object.keys(given).filter((name) =>
    name === 'links' ? hasUnreadableLinks : !KNOWN_FIELDS.has(name),
  );
  return names.length > 0
    ? Object.fromEntries(names.map((name) => [name, given[name]]))
    : undefined;
}

/** A null is a measurement that was not taken. */
const withoutNulls = (metrics: Record<string, number | null>) =>
  (Object.values(metrics).includes(null)
    ? Object.fromEntries(Object.entries(metrics).filter(([, value]) => value !== null))
    : metrics) as Record<string, number>;

/** The one check behind every way in. `fallbackId` is for an event that brings no id. */
export function checkEvent(
  given: unknown,
  sender: Sender,
  receivedAt: string,
  fallbackId?: string,
): Verdict {
  if (given instanceof Unreadable) return { faults: [given.fault] };
  if (!isObject(given)) return refusal('invalid_event', 'event', 'an event must be a JSON object');
  const [fault, ...more] = fieldFaults(given);
  if (fault) return { faults: [fault, ...more] };

  const {
    event_id,
    event_type,
    unit_type,
    unit_id,
    timestamp,
    experiments,
    context,
    metrics,
    payload,
  } = given as unknown as Omit<AcceptedEvent, 'event_id'> & { event_id?: string | null };
  const links = given.links == null ? [] : readLinks(given.links, { unit_type, unit_id });
  const extra = unknownFields(given, !links);
  if (nestsTooDeep(extra)) return refusal('invalid_event', 'event', `an event ${TOO_DEEP}`);
  if (isReservedType(event_type) && !sender.maySendReserved) {
    return {
      faults: [
        {
          code: 'invalid_event_type',
          field: 'event_type',
          message: `${event_type} may be sent only with the service role`,
        },
      ],
      forbidden: true,
    };
  }
  const id = event_id?.toLowerCase() ?? fallbackId ?? timeOrderedUuid();
  const { utc } = parseTimestamp(timestamp) as { utc: string };
  const flags: EventFlag[] = [];
  if (isFromTheFuture({ timestamp: utc, received_at: receivedAt })) flags.push('future_timestamp');
  if (!links) flags.push('unreadable_links');
  // Not reserved, since the first release let any producer send it.
  if (event_type === ANSWER_JUDGED && !sender.maySendReserved) flags.push('not_from_service');
  const accepted: AcceptedEvent = {
    event_id: id,
    event_type,
    unit_type,
    unit_id,
    timestamp: utc,
    experiments,
    context,
    metrics: metrics && withoutNulls(metrics),
    payload,
    links: links?.length ? links : undefined,
    flags: flags.length > 0 ? flags : undefined,
    extra,
    received_at: receivedAt,
    sent_by: sender.name,
  };
  const document = stringifyExactly(accepted);
  // The limit is on what was sent. Only a long document can have passed it, so only that is measured.
  if (
    document.length > MAX_EVENT_BYTES / 4 &&
    Buffer.byteLength(stringifyExactly(given)) > MAX_EVENT_BYTES
  )
    return refusal('payload_too_large', 'payload', TOO_LARGE);

  const experiment_ids = experiments?.length
    ? experiments.map((reference) => reference.experiment_id)
    : undefined;
  return {
    event: {
      tenant_id: sender.tenantId,
      id,
      event_type,
      unit_type,
      unit_id,
      occurred_at: timeOf(accepted),
      experiment_ids,
      document,
      accepted,
    },
  };
}
