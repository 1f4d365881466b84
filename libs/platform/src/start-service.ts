import type { Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import type { NestFastifyApplication } from '@nestjs/platform-fastify';
import { KeyVerifier } from './api-keys/key-verifier';
import { Clock } from './clock';
import { createApp } from './create-app';
import { connect, createDataSource } from './database/data-source';
import { migrate, MIGRATION_POOL } from './database/migrate';
import { Pool } from './database/pool';
import { WATCH_POOL, watchPrimary } from './database/primary-watch';
import { Readiness } from './health/readiness';
import { Jobs } from './jobs';
import type { Logger } from './logger';
import type { ServiceDefinition } from './service-definition';
import type { PlatformSettings } from './settings/platform-settings';

export interface StartOptions {
  settings: PlatformSettings;
  logger: Logger;
  clock?: Clock;
  /** Leaves the background jobs for `Jobs.drain` to run. */
  manualJobs?: boolean;
}

export interface RunningService {
  app: NestFastifyApplication;
  url: string;
  stop(): Promise<void>;
}

export async function migrateService(
  service: ServiceDefinition,
  { settings, logger }: StartOptions,
): Promise<void> {
  const dataSource = await connect(
    createDataSource(service, { url: settings.DATABASE_URL, ...MIGRATION_POOL }),
    logger,
  );
  try {
    logger.info({ applied: await migrate(dataSource, service.database, logger) }, 'migrated');
  } finally {
    await dataSource.destroy();
  }
}

/** Call before listening. The function that it returns lets the requests in flight finish. */
function drainerOf(app: NestFastifyApplication): () => Promise<void> {
  const server = app.getHttpServer();
  const sockets = new Set<Socket>();
  server.on('connection', (socket) =>
    sockets.add(socket.once('close', () => sockets.delete(socket))),
  );
  return async () => {
    // Two kinds of connection would hold the server open: one that was busy when it closed, and one
    // that a client has opened ahead of need, which Node does not count as idle.
    const reaper = setInterval(() => {
      server.closeIdleConnections();
      for (const socket of sockets) if (socket.bytesRead === 0) socket.destroy();
    }, 50);
    await app.getHttpAdapter().getInstance().close();
    clearInterval(reaper);
  };
}

export async function startService(
  service: ServiceDefinition,
  options: StartOptions,
): Promise<RunningService> {
  const { settings, logger, clock = new Clock() } = options;
  if (settings.MIGRATE_ON_START) await migrateService(service, options);
  const open = async (poolSize: number, statementTimeoutMs: number) => {
    const pool = { url: settings.DATABASE_URL, poolSize, statementTimeoutMs };
    return new Pool(await connect(createDataSource(service, pool), logger));
  };
  const pools = {
    serving: await open(settings.DATABASE_POOL_SIZE, settings.DATABASE_TIMEOUT_MS),
    heavy: await open(settings.DATABASE_HEAVY_POOL_SIZE, settings.DATABASE_HEAVY_TIMEOUT_MS),
  };
  const watch = await open(WATCH_POOL.poolSize, WATCH_POOL.statementTimeoutMs);

  const app = await createApp(service, { settings, pools, logger, clock });
  watchPrimary(watch, Object.values(pools), app.get(Jobs), logger);
  app.get(KeyVerifier).watchRevocations(watch);
  const drainRequests = drainerOf(app);
  await app.listen(settings.PORT ?? service.defaultPort, settings.HOST);
  if (!options.manualJobs) app.get(Jobs).start();
  const url = await app.getUrl();
  logger.info({ url }, 'listening');

  const stop = async () => {
    app.get(Readiness).startDraining();
    // A load balancer goes on sending requests until it has seen readiness fail.
    await sleep(settings.SHUTDOWN_DELAY_MS);
    await drainRequests();
    await app.get(Jobs).stop();
    await app.close();
    for (const { dataSource } of [watch, ...Object.values(pools)]) await dataSource.destroy();
    logger.info({}, 'stopped');
  };
  return { app, url, stop };
}
