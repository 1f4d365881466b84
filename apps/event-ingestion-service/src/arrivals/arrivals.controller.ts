import { Ctx, Endpoint, type RequestContext, Roles } from '@assay/platform';
import { Controller, Get } from '@nestjs/common';
import { EventTypeList, RejectionList } from './arrivals.dto';
import { EventTypesService } from './event-types.service';
import { RejectionsService } from './rejections.service';

@Controller('api/v1')
export class ArrivalsController {
  constructor(
    private readonly eventTypes: EventTypesService,
    private readonly rejections: RejectionsService,
  ) {}

  @Get('event-types')
  @Roles('experimenter', 'curator')
  @Endpoint('List the types of the stored events, the most frequent first', EventTypeList)
  listEventTypes(@Ctx() ctx: RequestContext): Promise<EventTypeList> {
    return this.eventTypes.list(ctx);
  }

  @Get('rejections')
  @Roles('experimenter')
  @Endpoint('Count what was refused over HTTP in the last day', RejectionList)
  listRejections(@Ctx() ctx: RequestContext): Promise<RejectionList> {
    return this.rejections.list(ctx);
  }
}
