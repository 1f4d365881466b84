import { Module } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import type { FastifyInstance } from 'fastify';
import { IntakeModule } from '../intake/intake.module';
import { httpModeOf } from './bindings';
import { CloudEventsController } from './cloud-events.controller';
import { CloudEventsService } from './cloud-events.service';

/** Where the router keeps a path's handlers, by mode. */
function storage<Handler>() {
  const handlers = new Map<unknown, Handler>();
  return {
    get: (mode: unknown) => handlers.get(mode) ?? null,
    set: (mode: unknown, handler: Handler) => void handlers.set(mode, handler),
  };
}

@Module({
  imports: [IntakeModule],
  controllers: [CloudEventsController],
  providers: [CloudEventsService],
})
export class CloudEventsModule {
  /** Has the router tell CloudEvents from plain events, which share their paths. */
  constructor({ httpAdapter }: HttpAdapterHost) {
    httpAdapter.getInstance<FastifyInstance>().addConstraintStrategy({
      name: 'cloudEvents',
      deriveConstraint: ({ headers }) => httpModeOf(headers),
      storage,
    });
  }
}
