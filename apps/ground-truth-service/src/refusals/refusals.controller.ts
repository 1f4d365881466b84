import { Ctx, Endpoint, type Page, PageQuery, type RequestContext, Roles } from '@assay/platform';
import { Controller, Get, Param, Query } from '@nestjs/common';
import { RefusalPage, type RefusalView } from './refusals.dto';
import { RefusalsService } from './refusals.service';

@Controller('v1/datasets/:dataset/refusals')
export class RefusalsController {
  constructor(private readonly refusals: RefusalsService) {}

  @Get()
  @Roles('curator')
  @Endpoint('List the writes refused for ownership or version, newest first', RefusalPage)
  list(
    @Ctx() ctx: RequestContext,
    @Param('dataset') dataset: string,
    @Query() query: PageQuery,
  ): Promise<Page<RefusalView>> {
    return this.refusals.list(ctx, dataset, query);
  }
}
