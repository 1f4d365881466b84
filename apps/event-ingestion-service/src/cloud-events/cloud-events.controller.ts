import type { IncomingHttpHeaders } from 'node:http';
import { MIB, Policy, Roles } from '@assay/platform';
import { applyDecorators, Body, Controller, Headers, HttpCode, Post, Res } from '@nestjs/common';
import { RouteConstraints } from '@nestjs/platform-fastify';
import { ApiExcludeController } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { CurrentArrival } from '../intake/arrival';
import { MAX_EVENT_BYTES, TOO_LARGE } from '../intake/check-event';
import type { EventReceipt } from '../intake/intake.dto';
import type { Arrival } from '../intake/intake.service';
import type { Mode } from './bindings';
import { CloudEventsService } from './cloud-events.service';

const InMode = (cloudEvents: Mode) =>
  applyDecorators(RouteConstraints({ cloudEvents }), HttpCode(200), Roles('producer', 'service'));

const ONE_EVENT = { maxBytes: MAX_EVENT_BYTES, tooLarge: TOO_LARGE };

/** OpenAPI has one operation for a path and a method, and those of these are the plain routes. */
@ApiExcludeController()
@Controller('api/v1/events')
export class CloudEventsController {
  constructor(private readonly cloudEvents: CloudEventsService) {}

  @Post()
  @InMode('binary')
  @Policy({ body: { as: 'bytes', ...ONE_EVENT } })
  logBinary(
    @CurrentArrival() arrival: Arrival,
    @Headers() headers: IncomingHttpHeaders,
    @Body() body?: Buffer,
  ): Promise<EventReceipt> {
    return this.cloudEvents.logBinary(arrival, headers, body);
  }

  @Post()
  @InMode('structured')
  @Policy({ body: { as: 'text', ...ONE_EVENT } })
  logStructured(@CurrentArrival() arrival: Arrival, @Body() text?: string): Promise<EventReceipt> {
    return this.cloudEvents.logStructured(arrival, text);
  }

  @Post(['', 'batch'])
  @InMode('batch')
  @Policy({ body: { as: 'text', maxBytes: 10 * MIB } })
  async logBatch(
    @CurrentArrival() arrival: Arrival,
    @Res() reply: FastifyReply,
    @Body() text?: string,
  ): Promise<void> {
    const receipt = await this.cloudEvents.logBatch(arrival, text);
    void reply.status(receipt.rejected > 0 ? 207 : 200).send(receipt);
  }
}
