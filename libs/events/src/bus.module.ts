import type { Role } from '@assay/auth';
import { type DynamicModule, Module, type Provider } from '@nestjs/common';
import { BusSettings } from './bus-settings';
import { Consumers } from './consumers/consumers';
import { deadLettersController } from './dead-letters/dead-letters.controller';
import { DeadLetters } from './dead-letters/dead-letters.service';
import { Bus1766000000002 } from './migrations/1766000000002-bus';
import { Outbox } from './outbox/outbox';
import { Relay } from './outbox/relay';
import { KafkaTransport } from './transports/kafka-transport';
import { PostgresTransport } from './transports/postgres-transport';
import { Transport } from './transports/transport';

/** For the migration list of each service that imports `BusModule`. */
export const busMigrations = [Bus1766000000002];

const chosenTransport: Provider = {
  provide: Transport,
  inject: [BusSettings, KafkaTransport, PostgresTransport],
  useFactory: (settings: BusSettings, kafka: Transport, postgres: Transport) =>
    settings.KAFKA_BROKERS ? kafka : postgres,
};

@Module({})
export class BusModule {
  /** Provides `Outbox`, `Consumers` and `DeadLetters`, and serves the dead letters under `basePath`. */
  static under(basePath: string, deadLetterReaders: Role[]): DynamicModule {
    return {
      module: BusModule,
      controllers: [deadLettersController(basePath, deadLetterReaders)],
      providers: [
        Consumers,
        DeadLetters,
        KafkaTransport,
        Outbox,
        PostgresTransport,
        Relay,
        chosenTransport,
      ],
      exports: [Consumers, DeadLetters, Outbox],
    };
  }
}
