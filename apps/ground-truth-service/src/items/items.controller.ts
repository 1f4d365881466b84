import type { Caller } from '@assay/auth';
import { CurrentCaller, Endpoint, type Page, PageQuery, Roles } from '@assay/platform';
import { Controller, Get, Param, Query } from '@nestjs/common';
import { ItemEndpoint } from './item-endpoint';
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
  list(
    @CurrentCaller() caller: Caller,
    @Query() query: ItemQuery,
  ): Promise<Page<GroundTruthSummary>> {
    return this.items.list(caller, query);
  }

  @Get(':dataset/:item_id')
  @Roles('sme', 'curator')
  @ItemEndpoint('Read an item', GroundTruthDetail)
  get(
    @CurrentCaller() caller: Caller,
    @Param('dataset') dataset: string,
    @Param('item_id') id: string,
  ): Promise<GroundTruthDetail> {
    return this.items.get(caller, { dataset, id });
  }

  @Get(':dataset/:item_id/revisions')
  @Roles('sme', 'curator')
  @Endpoint('List every version of an item, newest first', RevisionPage)
  revisions(
    @CurrentCaller() caller: Caller,
    @Param('dataset') dataset: string,
    @Param('item_id') id: string,
    @Query() query: PageQuery,
  ): Promise<Page<RevisionView>> {
    return this.items.revisions(caller, { dataset, id }, query);
  }
}
