import { setFlagsFromString } from 'node:v8';
import { messageOf } from '@assay/problem-details';
import { NestFactory } from '@nestjs/core';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { collectDefaultMetrics } from 'prom-client';
import { rootModule } from './create-app';
import { diagnose } from './doctor/doctor';
import { describeApi } from './http/openapi';
import { Logger } from './logger';
import { Metrics } from './metrics';
import type { ServiceDefinition } from './service-definition';
import { loadSettings } from './settings/load-settings';
import { migrateService, type StartOptions, startService } from './start-service';

/** Under Kubernetes' default grace period of 30 s, so that we say why we went. */
const SHUTDOWN_LIMIT_MS = 20_000;

function fromEnvironment(service: ServiceDefinition): StartOptions {
  const settings = loadSettings(service.settings, process.env);
  return { settings, logger: new Logger(service.name, settings.LOG_LEVEL) };
}

async function serve(service: ServiceDefinition): Promise<void> {
  // A launcher holds an IPC channel open, so that its services end even when it is killed.
  process.once('disconnect', () => process.kill(process.pid, 'SIGTERM'));
  // On a large machine V8 lets garbage pile up to four times the live heap before it collects.
  setFlagsFromString('--heap-growing-percent=50');
  const options = fromEnvironment(service);
  const running = await startService(service, options);
  collectDefaultMetrics({ register: running.app.get(Metrics).registry });

  await new Promise((resolve) => {
    process.on('SIGTERM', resolve).on('SIGINT', resolve);
    if (process.connected) process.send?.({ url: running.url });
  });
  setTimeout(() => {
    options.logger.error({}, 'shutdown took too long');
    process.exit(1);
  }, options.settings.SHUTDOWN_DELAY_MS + SHUTDOWN_LIMIT_MS);
  await running.stop();
}

const printJson = (value: unknown) =>
  new Promise((resolve) => process.stdout.write(`${JSON.stringify(value, null, 2)}\n`, resolve));

async function printOpenApi(service: ServiceDefinition): Promise<void> {
  // A preview instantiates no provider, so it needs neither settings nor a database.
  const app = await NestFactory.create(rootModule(service), new FastifyAdapter(), {
    preview: true,
    logger: ['error'],
  });
  await printJson(describeApi(app, service));
}

/** `assay doctor` puts the four services' findings together, and words them. */
async function printDiagnosis(service: ServiceDefinition): Promise<void> {
  const findings = await diagnose(service, process.env);
  await printJson(findings);
  if (findings.some(({ level }) => level === 'fault')) process.exit(1);
}

async function run(service: ServiceDefinition, command = 'serve'): Promise<void> {
  if (command === 'serve') return serve(service);
  if (command === 'migrate') return migrateService(service, fromEnvironment(service));
  if (command === 'doctor') return printDiagnosis(service);
  if (command === 'openapi') return printOpenApi(service);
  throw new Error(`Unknown command "${command}". Use serve, migrate, doctor or openapi.`);
}

/** A service's entry point: `main.js [serve | migrate | doctor | openapi]`. */
export function runService(service: ServiceDefinition): void {
  run(service, process.argv[2]).then(
    () => process.exit(0),
    (error: unknown) => {
      console.error(`${service.name}: ${messageOf(error)}`);
      process.exit(1);
    },
  );
}
