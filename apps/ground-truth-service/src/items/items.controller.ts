import {
  Ctx,
  Endpoint,
  type Page,
  PageQuery,
  type RequestContext,
  Roles,
  Tagged,
} from '@assay/platform';
import { Controller, Get, Param, Query } from '@nestjs/common';
import {
  GroundTruthDetail,
  GroundTruthPage,
  type GroundTruthSummary,
  ItemQuery,
  RevisionPage,
  type RevisionView,
} from './items.dto';
import { ItemsService } from './items.service';

@Controller('v1/ground-truths')
export class ItemsController {
  constructor(private readonly items: ItemsService) {}

  @Get()
  @Roles('sme', 'curator')
  @Endpoint('Browse and search items, in the order of their arrival', GroundTruthPage)
  list(@Ctx() ctx: RequestContext, @Query() query: ItemQuery): Promise<Page<GroundTruthSummary>> {
    return this.items.list(ctx, query);
  }

  @Get(':dataset/:item_id')
  @Roles('sme', 'curator')
  @Tagged()
  @Endpoint('Read an item', GroundTruthDetail)
  get(
    @Ctx() ctx: RequestContext,
    @Param('dataset') dataset: string,
    @Param('item_id') id: string,
  ): Promise<GroundTruthDetail> {
    return this.items.get(ctx, { dataset, id });
  }

  @Get(':dataset/:item_id/revisions')
  @Roles('sme', 'curator')
  @Endpoint('List every version of an item, newest first', RevisionPage)
  revisions(
    @Ctx() ctx: RequestContext,
    @Param('dataset') dataset: string,
    @Param('item_id') id: string,
    @Query() query: PageQuery,
  ): Promise<Page<RevisionView>> {
    return this.items.revisions(ctx, { dataset, id }, query);
  }
}
