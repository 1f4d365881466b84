import {
  Ctx,
  type RequestContext,
  Endpoint,
  ManagementWrite,
  MIB,
  Policy,
  Roles,
} from '@assay/platform';
import { Body, Controller, Get, Header, Param, Post, Query, Res } from '@nestjs/common';
import { ApiBody, ApiOperation, ApiResponse } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { CurrentArrival } from '../intake/arrival';
import { EventBatch } from '../intake/intake.dto';
import type { Arrival } from '../intake/intake.service';
import {
  EventPage,
  EventQuery,
  ImportReceipt,
  Republished,
  RepublishRequest,
  StoredEvent,
  TimeSpan,
} from './events.dto';
import { EventsService } from './events.service';
import { HistoryService } from './history.service';

const JSON_TEXT = 'application/json; charset=utf-8';
const JSON_LINES = 'application/x-ndjson';

@Controller('api/v1/events')
export class EventsController {
  constructor(
    private readonly events: EventsService,
    private readonly history: HistoryService,
  ) {}

  @Get()
  @Roles('experimenter')
  @Header('content-type', JSON_TEXT)
  @Endpoint('List events, the last accepted first', EventPage)
  list(@Ctx() ctx: RequestContext, @Query() query: EventQuery): Promise<string> {
    return this.events.list(ctx, query);
  }

  @Get('export')
  @Roles('experimenter')
  @ApiOperation({ summary: 'Download events as JSON Lines, in their order of acceptance' })
  @ApiResponse({
    status: 200,
    description: 'Success',
    content: { [JSON_LINES]: { schema: { type: 'string', format: 'binary' } } },
    headers: {
      'X-Event-Count': {
        description: 'How many events there were when the download began.',
        schema: { type: 'integer' },
      },
    },
  })
  async export(
    @Ctx() ctx: RequestContext,
    @Query() span: TimeSpan,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    const { count, body } = await this.history.export(ctx, span);
    await reply.headers({ 'content-type': JSON_LINES, 'x-event-count': count }).send(body);
  }

  @Post('import')
  @Roles('admin')
  @Policy({ body: { as: 'text', maxBytes: 10 * MIB } })
  @Endpoint("Log past or exported events, outside their units' rate limits", ImportReceipt)
  @ApiBody({ type: EventBatch })
  import(@CurrentArrival() arrival: Arrival, @Body() text?: string): Promise<ImportReceipt> {
    return this.history.import(arrival, text);
  }

  @Get(':id')
  @Roles('experimenter')
  @Header('content-type', JSON_TEXT)
  @Endpoint('Read an event', StoredEvent)
  get(@Ctx() ctx: RequestContext, @Param('id') id: string): Promise<string> {
    return this.events.get(ctx, id);
  }

  @Post('republish')
  @Roles('admin')
  @ManagementWrite()
  @Endpoint('Publish stored events again, up to 1,000 a call', Republished)
  republish(@Ctx() ctx: RequestContext, @Body() body: RepublishRequest): Promise<Republished> {
    return this.events.republish(ctx, body);
  }
}
