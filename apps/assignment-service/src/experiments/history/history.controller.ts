import { Ctx, type RequestContext, Endpoint, type Page, PageQuery, Roles } from '@assay/platform';
import { Controller, Get, Param, Query } from '@nestjs/common';
import { type HistoryEntryView, HistoryPage } from './history.dto';
import { HistoryService } from './history.service';

@Controller('api/v1/experiments/:name/history')
export class HistoryController {
  constructor(private readonly history: HistoryService) {}

  @Get()
  @Roles('experimenter')
  @Endpoint('Who changed what, newest first', HistoryPage)
  list(
    @Ctx() ctx: RequestContext,
    @Param('name') name: string,
    @Query() query: PageQuery,
  ): Promise<Page<HistoryEntryView>> {
    return this.history.list(ctx, name, query);
  }
}
