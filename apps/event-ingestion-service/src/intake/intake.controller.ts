import { Endpoint, MIB, Policy, Roles } from '@assay/platform';
import { Body, Controller, Post, Res } from '@nestjs/common';
import { ApiBody, ApiResponse } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { CurrentArrival } from './arrival';
import { MAX_EVENT_BYTES, TOO_LARGE } from './check-event';
import { BatchReceipt, EventBatch, EventReceipt, NewEvent } from './intake.dto';
import { type Arrival, IntakeService } from './intake.service';

@Controller('api/v1/events')
export class IntakeController {
  constructor(private readonly intake: IntakeService) {}

  @Post()
  @Roles('producer', 'service')
  @Policy({ body: { as: 'text', maxBytes: MAX_EVENT_BYTES, tooLarge: TOO_LARGE } })
  @Endpoint('Log an event', EventReceipt)
  @ApiBody({ type: NewEvent })
  logOne(@CurrentArrival() arrival: Arrival, @Body() text?: string): Promise<EventReceipt> {
    return this.intake.logOne(arrival, text);
  }

  @Post('batch')
  @Roles('producer', 'service')
  @Policy({ body: { as: 'text', maxBytes: 10 * MIB } })
  @Endpoint('Log events; the valid ones commit together', BatchReceipt)
  @ApiBody({ type: EventBatch })
  @ApiResponse({ status: 207, type: BatchReceipt, description: 'Some events were rejected' })
  async logBatch(
    @CurrentArrival() arrival: Arrival,
    @Res() reply: FastifyReply,
    @Body() text?: string,
  ): Promise<void> {
    const receipt = await this.intake.logBatch(arrival, text);
    void reply.status(receipt.rejected > 0 ? 207 : 200).send(receipt);
  }
}
