import { EVENT_ACCEPTED, TOPICS, unitKey } from '@assay/events';
import {
  Database,
  type Envelope,
  MIB,
  Outbox,
  queryRows,
  sql,
  type Trace,
  WriteBatcher,
} from '@assay/platform';
import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import type { CheckedEvent } from './check-event';

/** The events of one request or message. */
export interface Submission {
  events: CheckedEvent[];
  trace: Trace;
}

/**
 * Positions follow the order of the request. Rows then go in by id, so that batches which share
 * ids wait for each other in one order and cannot deadlock.
 */
const insert = (rows: string[]) => sql`
  WITH given AS MATERIALIZED (
    SELECT *, nextval('event_positions') AS position FROM json_to_recordset(${`[${rows.join()}]`}) AS given (
      tenant_id text, id uuid, event_type text, unit_type text, unit_id text,
      occurred_at timestamptz, experiment_ids uuid[], document json
    )
  )
  INSERT INTO events (tenant_id, id, position, event_type, unit_type, unit_id, occurred_at, experiment_ids, size, document)
  SELECT tenant_id, id, position, event_type, unit_type, unit_id, occurred_at, experiment_ids, octet_length(document::text), document
  FROM given ORDER BY id, tenant_id, position
  ON CONFLICT DO NOTHING
  RETURNING id::text || tenant_id AS key`;

/** The document goes in as the JSON that it already is. */
function rowOf(event: CheckedEvent): string {
  const { tenant_id, id, event_type, unit_type, unit_id, occurred_at, experiment_ids } = event;
  const columns = JSON.stringify({
    tenant_id,
    id,
    event_type,
    unit_type,
    unit_id,
    occurred_at,
    experiment_ids,
  });
  return `${columns.slice(0, -1)},"document":${event.document}}`;
}

export type StoredEvent = Omit<CheckedEvent, 'experiment_ids' | 'accepted'>;

export function envelopeOf(event: StoredEvent): Envelope {
  return {
    id: event.id,
    type: EVENT_ACCEPTED,
    tenantId: event.tenant_id,
    key: unitKey(event),
    subject: event.event_type,
    time: event.occurred_at,
    data: event.document,
  };
}

/** Runs in the transaction that stores the events, which many tenants' requests may share. */
type Listener = (db: EntityManager, events: CheckedEvent[]) => Promise<void>;

/** Stores events, each id once, and publishes the new ones in the same transaction. */
@Injectable()
export class EventStore {
  private readonly listeners: Listener[] = [];
  private readonly batcher = new WriteBatcher({
    write: async (submissions: Submission[]) => {
      await this.database.transaction('store-events', (manager) =>
        this.store(manager, submissions),
      );
      return [];
    },
    concurrency: 2,
    maxWeight: MIB / 2,
    weigh: ({ events }) => events.reduce((size, { document }) => size + document.length, 0),
    deadlineMs: 8000,
  });

  constructor(
    private readonly database: Database,
    private readonly outbox: Outbox,
  ) {}

  /** Tells of the events that are new. Call from a provider's constructor. */
  onStored(listener: Listener): void {
    this.listeners.push(listener);
  }

  /** Resolves once committed, in a transaction that concurrent requests share. */
  async commit(submission: Submission): Promise<void> {
    if (submission.events.length > 0) await this.batcher.add(submission);
  }

  async store(manager: EntityManager, submissions: Submission[]): Promise<void> {
    const rows = submissions.flatMap(({ events }) => events.map(rowOf));
    if (rows.length === 0) return;
    const inserted = new Set(
      (await queryRows<{ key: string }>(manager, insert(rows))).map(({ key }) => key),
    );
    const fresh = submissions.map(({ events, trace }) => ({
      trace,
      events: events.filter(({ id, tenant_id }) => inserted.delete(id + tenant_id)),
    }));
    await this.outbox.add(
      manager,
      fresh.map(({ events, trace }) => ({
        topic: TOPICS.events,
        trace,
        envelopes: events.map(envelopeOf),
      })),
    );
    const stored = fresh.flatMap(({ events }) => events);
    if (stored.length > 0) for (const listener of this.listeners) await listener(manager, stored);
  }
}
