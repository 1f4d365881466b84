import { type Trace, traceFrom } from '@assay/platform';
import type { EntityManager } from 'typeorm';
import {
  type AcceptedEvent,
  EVENT_ACCEPTED,
  UNIT_ERASED,
  unitKey,
  type UnitReference,
} from '../accepted-events';
import { eraseDeadLetters } from '../dead-letters/erasure';
import { TOPICS } from '../envelope';
import type { Consumers } from './consumers';
import type { Received } from './subscription';

export interface TenantEvent {
  tenantId: string;
  event: AcceptedEvent;
  /** Of the request that brought the event. */
  trace(): Trace;
}

export interface EventHandlers {
  /** See `Subscription.name`. */
  name: string;
  /** Without this, events of every type. */
  eventTypes?: string[];
  /** Events of any tenant, in order for each unit. Throwing sets the one at fault aside. */
  onEvents(manager: EntityManager, events: TenantEvent[]): Promise<void>;
  /** Called after the unit's earlier events, and before its later ones. `at` is by ingestion's clock. */
  onErasure(manager: EntityManager, tenantId: string, unit: UnitReference, at: Date): Promise<void>;
}

const read = (message: Received) => JSON.parse(message.value.toString()) as AcceptedEvent;

function unitOf(message: Received): string | undefined {
  try {
    return unitKey(read(message));
  } catch {
    return undefined;
  }
}

/** Subscribes to the events that ingestion has accepted, and to erasures. */
export function subscribeToEvents(consumers: Consumers, handlers: EventHandlers): void {
  const { name, eventTypes } = handlers;
  consumers.subscribe({
    name,
    topics: [TOPICS.events],
    wants: ({ ce_type: type, ce_subject: eventType = '' }) =>
      type === UNIT_ERASED ||
      (type === EVENT_ACCEPTED && (eventTypes?.includes(eventType) ?? true)),
    unitOf,
    async handle(manager, messages) {
      const run: TenantEvent[] = [];
      const flush = async () => {
        if (run.length > 0) await handlers.onEvents(manager, run.splice(0));
      };
      for (const message of messages) {
        const { tenantId, headers } = message;
        if (headers.ce_type === EVENT_ACCEPTED) {
          run.push({ tenantId, event: read(message), trace: () => traceFrom(headers) });
          continue;
        }
        await flush();
        const { unit_type, unit_id } = read(message);
        const at = new Date(headers.ce_time ?? message.writtenAt);
        await eraseDeadLetters(manager, tenantId, [{ unit_type, unit_id }]);
        await handlers.onErasure(manager, tenantId, { unit_type, unit_id }, at);
      }
      await flush();
      return undefined;
    },
  });
}
