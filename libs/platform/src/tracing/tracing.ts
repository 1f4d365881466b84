import { Inject, Injectable, type OnApplicationShutdown, type OnModuleInit } from '@nestjs/common';
import { withDeadline } from '../deadline';
import { Logger } from '../logger';
import { SERVICE, type ServiceDefinition } from '../service-definition';
import type { Tracer } from './span';
import { readTracingSettings } from './tracing-settings';

/** A collector that is down must not hold up a rollout. */
const FLUSH_LIMIT_MS = 2000;

/** The service's own traces. */
@Injectable()
export class Tracing implements OnModuleInit, OnApplicationShutdown {
  /** Set only if the `OTEL_*` settings ask for traces. */
  tracer: Tracer | undefined;

  constructor(
    @Inject(SERVICE) private readonly service: ServiceDefinition,
    private readonly logger: Logger,
  ) {}

  async onModuleInit(): Promise<void> {
    // The process's own environment, since that is where the SDK reads the rest.
    const { protocol, problem } = readTracingSettings(process.env);
    if (problem) this.logger.warn({ problem }, 'traces are not exported');
    if (!protocol) return;
    const { otlpTracer } = await import('./otlp-tracer');
    this.tracer = otlpTracer(this.service.name, protocol, this.logger);
  }

  async onApplicationShutdown(): Promise<void> {
    if (!this.tracer) return;
    await withDeadline(this.tracer.stop(), FLUSH_LIMIT_MS).catch((err: unknown) =>
      this.logger.warn({ err }, 'spans could not be exported'),
    );
  }
}
