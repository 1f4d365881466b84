import { Ctx, type RequestContext, Endpoint, ManagementWrite, Roles } from '@assay/platform';
import { Body, Controller, Get, Header, Param, Post, Query } from '@nestjs/common';
import { EventPage, EventQuery, Republished, RepublishRequest, StoredEvent } from './events.dto';
import { EventsService } from './events.service';

const JSON_TEXT = 'application/json; charset=utf-8';

@Controller('api/v1/events')
export class EventsController {
  constructor(private readonly events: EventsService) {}

  @Get()
  @Roles('experimenter')
  @Header('content-type', JSON_TEXT)
  @Endpoint('List events, the last accepted first', EventPage)
  list(@Ctx() ctx: RequestContext, @Query() query: EventQuery): Promise<string> {
    return this.events.list(ctx, query);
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
