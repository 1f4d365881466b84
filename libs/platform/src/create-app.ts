import { type DynamicModule, Module, type Provider, type Type } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import type { NestFastifyApplication } from '@nestjs/platform-fastify';
import { apiKeysController } from './api-keys/api-keys.controller';
import { ApiKeys } from './api-keys/api-keys.service';
import { KeyFinder } from './api-keys/key-finder';
import { KeyVerifier } from './api-keys/key-verifier';
import { Clock } from './clock';
import { Backfills } from './database/backfills';
import { Database, type Pools } from './database/database';
import { healthController } from './health/health.controller';
import { Readiness } from './health/readiness';
import { installCors } from './http/cors';
import { Gate } from './http/gate';
import { createHttpAdapter, installRequestCycle } from './http/http-server';
import { serveApiDocs } from './http/openapi';
import { ProblemFilter } from './http/problem.filter';
import { InputPipe } from './input/input.pipe';
import { Jobs } from './jobs';
import { Logger } from './logger';
import { Metrics } from './metrics';
import { RateLimiter } from './rate-limits/rate-limiter';
import { SERVICE, type ServiceDefinition } from './service-definition';
import { PlatformSettings } from './settings/platform-settings';
import { Tracing } from './tracing/tracing';
import { AuditLog } from './writes/audit-log';
import { Outbox } from './writes/outbox';
import { Writes } from './writes/writes';

export interface Resources {
  settings: PlatformSettings;
  pools: Pools;
  logger: Logger;
  clock: Clock;
}

@Module({})
class PlatformModule {}

function classAndAncestors(type: Type): Type[] {
  const parent = Object.getPrototypeOf(type) as Type;
  return parent.name ? [type, ...classAndAncestors(parent)] : [type];
}

/** The root module: the service's own, and what any of its providers may inject. */
export function rootModule(
  service: ServiceDefinition,
  resources: Partial<Resources> = {},
): DynamicModule {
  const providers: Provider[] = [
    { provide: SERVICE, useValue: service },
    {
      provide: Database,
      inject: [PlatformSettings, Metrics, Outbox],
      useFactory: (settings: PlatformSettings, metrics: Metrics, outbox: Outbox) => {
        const pools = resources.pools as Pools;
        for (const { dataSource } of Object.values(pools)) dataSource.subscribers.push(outbox);
        return new Database(pools, settings.DATABASE_HEAVY_POOL_SIZE, metrics);
      },
    },
    { provide: Logger, useFactory: () => resources.logger },
    { provide: Clock, useFactory: () => resources.clock },
    ...classAndAncestors(service.settings).map((provide) => ({
      provide,
      useFactory: () => resources.settings,
    })),
    ApiKeys,
    AuditLog,
    Backfills,
    Gate,
    Jobs,
    KeyFinder,
    KeyVerifier,
    Metrics,
    Outbox,
    RateLimiter,
    Readiness,
    Tracing,
    Writes,
  ];
  return {
    module: PlatformModule,
    global: true,
    imports: [service.module],
    controllers: [healthController(service.basePath), apiKeysController(service)],
    providers,
    exports: providers,
  };
}

/** The service wired up, but not yet listening or running its jobs. */
export async function createApp(
  service: ServiceDefinition,
  resources: Resources,
): Promise<NestFastifyApplication> {
  const { logger, settings } = resources;
  const filter = new ProblemFilter(service.errors, logger);
  const adapter = createHttpAdapter(filter, service.errors);
  const app = await NestFactory.create<NestFastifyApplication>(
    rootModule(service, resources),
    adapter,
    {
      logger: false,
      bodyParser: false,
      abortOnError: false,
    },
  );
  await installCors(adapter.getInstance(), settings.CORS_ORIGINS);
  installRequestCycle(adapter.getInstance(), {
    gate: app.get(Gate),
    metrics: app.get(Metrics),
    tracing: app.get(Tracing),
    logger,
  });
  app.useGlobalFilters(filter).useGlobalPipes(new InputPipe());
  serveApiDocs(app, service, settings.isProduction);
  return app;
}
