import type { Caller } from '@assay/auth';
import { CurrentCaller, CurrentTrace, Endpoint, Roles, type Trace } from '@assay/platform';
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
  list(@CurrentCaller() caller: Caller, @Query() query: EventQuery): Promise<string> {
    return this.events.list(caller, query);
  }

  @Get(':id')
  @Roles('experimenter')
  @Header('content-type', JSON_TEXT)
  @Endpoint('Read an event', StoredEvent)
  get(@CurrentCaller() caller: Caller, @Param('id') id: string): Promise<string> {
    return this.events.get(caller, id);
  }

  @Post('republish')
  @Roles('admin')
  @Endpoint('Publish stored events again, up to 1,000 a call', Republished)
  republish(
    @CurrentCaller() caller: Caller,
    @Body() body: RepublishRequest,
    @CurrentTrace() trace: Trace,
  ): Promise<Republished> {
    return this.events.republish(caller, body, trace);
  }
}
