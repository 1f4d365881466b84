import { Module } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import type { FastifyInstance } from 'fastify';
import { IntakeModule } from '../intake/intake.module';
import { httpModeOf } from './bindings';
import { CloudEventsController } from './cloud-events.controller';
import { CloudEventsService } from './cloud-events.service';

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
      storage() {
        const handlers = new Map();
        return {
          get: (mode) => handlers.get(mode) ?? null,
          set: (mode, handler) => void handlers.set(mode, handler),
        };
      },
    });
  }
}
