import { randomUUID } from 'node:crypto';
import {
  type AcceptedEvent,
  busEntities,
  busMigrations,
  BusModule,
  BusSettings,
  Consumers,
  EVENT_ACCEPTED,
  TOPICS,
  UNIT_ERASED,
  unitKey,
  type UnitReference,
} from '@assay/events';
import { Database, type Envelope, Outbox, type ServiceDefinition } from '@assay/platform';
import { flatErrors } from '@assay/problem-details';
import { Module } from '@nestjs/common';
import { TestService, type TestServiceOptions } from './test-service';

export interface Heard {
  topic: string;
  tenantId: string;
  headers: Record<string, string>;
  text: string;
}

function probeService(topics: string[], heard: Heard[]): ServiceDefinition {
  @Module({ imports: [BusModule] })
  class ProbeModule {
    constructor(consumers: Consumers) {
      consumers.subscribe({
        name: 'probe',
        topics,
        handle: (_manager, messages) => {
          heard.push(
            ...messages.map(({ topic, tenantId, headers, value }) => ({
              topic,
              tenantId,
              headers,
              text: value.toString(),
            })),
          );
          return Promise.resolve(undefined);
        },
      });
    }
  }
  const database = { schema: 'probe', entities: busEntities, migrations: busMigrations };
  return {
    name: 'probe',
    description: '',
    basePath: '/v1',
    defaultPort: 0,
    module: ProbeModule,
    settings: BusSettings,
    errors: flatErrors,
    database,
  };
}

/** Another service on the real bus, through which a test hears and publishes. */
export class BusProbe extends TestService {
  /** Each message once, in the order of its arrival. */
  readonly heard: Heard[];

  constructor(options: TestServiceOptions, topics: string[] = Object.values(TOPICS)) {
    const heard: Heard[] = [];
    super(probeService(topics, heard), options);
    this.heard = heard;
  }

  async publish(topic: string, envelopes: Envelope[]): Promise<void> {
    await this.app
      .get(Database)
      .transaction('probe', (manager) => this.app.get(Outbox).add(manager, { topic, envelopes }));
  }
}

type SomeEvent = Partial<AcceptedEvent> & Pick<AcceptedEvent, 'event_type' | 'unit_id'>;

/** A probe beside a service from `useService`, on the PostgreSQL transport and in its current tenant. */
export function useProbe(service: TestService) {
  const probe = new BusProbe({ clock: service.clock });
  beforeAll(async () => {
    probe.env.DATABASE_URL = service.env.DATABASE_URL;
    await probe.start();
  });
  afterAll(() => probe.stop());

  const send = async (topic: string, envelopes: Envelope[]) => {
    await probe.publish(topic, envelopes);
    await probe.runJobs();
  };
  const publish = async (topic: string, envelopes: Omit<Envelope, 'tenantId'>[]) => {
    await send(
      topic,
      envelopes.map((envelope) => ({ ...envelope, tenantId: service.tenant })),
    );
    await service.runJobs();
  };
  return {
    /** Leaves them on the topic, for the service's next `runJobs`. */
    send,

    /** Resolves once the service has handled them. */
    publish,

    /** As ingestion would publish them: a user's, and happening now, unless they say otherwise. */
    publishEvents(events: SomeEvent[]): Promise<void> {
      const now = service.clock.now().toISOString();
      const envelopes = events.map((given) => {
        const event: AcceptedEvent = {
          event_id: randomUUID(),
          unit_type: 'user',
          timestamp: now,
          received_at: now,
          sent_by: 'tester',
          ...given,
        };
        return {
          id: event.event_id,
          type: EVENT_ACCEPTED,
          key: unitKey(event),
          subject: event.event_type,
          time: event.timestamp,
          data: JSON.stringify(event),
        };
      });
      return publish(TOPICS.events, envelopes);
    },

    erase(unit: UnitReference): Promise<void> {
      return publish(TOPICS.events, [
        {
          id: randomUUID(),
          type: UNIT_ERASED,
          key: unitKey(unit),
          time: service.clock.now().toISOString(),
          data: JSON.stringify(unit),
        },
      ]);
    },

    /** Runs the service's jobs, and gives all that the topic has carried for the tenant. */
    async heard(topic: string): Promise<Heard[]> {
      await service.runJobs();
      await probe.runJobs();
      return probe.heard.filter(
        (message) => message.topic === topic && message.tenantId === service.tenant,
      );
    },
  };
}
