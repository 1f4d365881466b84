import type { Role } from '@assay/auth';
import { type DynamicModule, Module, type Provider } from '@nestjs/common';
import { BusSettings } from './bus-settings';
import { Consumers } from './consumers/consumers';
import { DeferredMessage } from './consumers/deferred-message.entity';
import { DeadLetterEntity } from './dead-letters/dead-letter.entity';
import { deadLettersController } from './dead-letters/dead-letters.controller';
import { DeadLetters } from './dead-letters/dead-letters.service';
import { Bus1766000000002 } from './migrations/1766000000002-bus';
import { DeferredMessages1797800000002 } from './migrations/1797800000002-deferred-messages';
import { DeferredWrittenAt1797900000002 } from './migrations/1797900000002-deferred-written-at';
import { WebhookDeliveries1798000000020 } from './migrations/1798000000020-webhook-deliveries';
import { Relay } from './outbox/relay';
import { brokerCheck } from './transports/kafka-broker.check';
import { KafkaTransport } from './transports/kafka-transport';
import { queueCheck } from './transports/queue.check';
import { PostgresTransport } from './transports/postgres-transport';
import { Transport } from './transports/transport';
import { WebhookDelivery } from './webhooks/delivery.entity';
import { WebhookQueue } from './webhooks/webhook-queue';
import { WebhookSender } from './webhooks/webhook-sender';
import { webhooksCheck } from './webhooks/webhooks.check';

/** For the `database` of each service that imports `BusModule`. */
export const busMigrations = [
  Bus1766000000002,
  DeferredMessages1797800000002,
  DeferredWrittenAt1797900000002,
  WebhookDeliveries1798000000020,
];
export const busChecks = [queueCheck, brokerCheck, webhooksCheck];
export const busEntities = [DeadLetterEntity, DeferredMessage, WebhookDelivery];

const chosenTransport: Provider = {
  provide: Transport,
  inject: [BusSettings, KafkaTransport, PostgresTransport],
  useFactory: (settings: BusSettings, kafka: Transport, postgres: Transport) =>
    settings.KAFKA_BROKERS ? kafka : postgres,
};

/** Relays the outbox, sends webhooks, and lets a feature consume. */
@Module({
  providers: [
    Consumers,
    DeadLetters,
    KafkaTransport,
    PostgresTransport,
    Relay,
    WebhookQueue,
    WebhookSender,
    chosenTransport,
  ],
  exports: [Consumers, DeadLetters],
})
export class BusModule {}

@Module({ imports: [BusModule] })
export class DeadLettersModule {
  /** Serves the service's dead letters under `basePath`. */
  static under(basePath: string, readers: Role[]): DynamicModule {
    return { module: DeadLettersModule, controllers: [deadLettersController(basePath, readers)] };
  }
}
