import {
  Conditional,
  Ctx,
  Endpoint,
  type Page,
  PageQuery,
  type RequestContext,
  Roles,
  Tagged,
} from '@assay/platform';
import { Body, Controller, Get, Param, Put, Query } from '@nestjs/common';
import { DatasetChange, DatasetPage, DatasetPath, DatasetView } from './datasets.dto';
import { DatasetsService } from './datasets.service';

@Controller('v1/datasets')
export class DatasetsController {
  constructor(private readonly datasets: DatasetsService) {}

  @Get()
  @Roles('sme', 'curator')
  @Endpoint('List datasets by name, with their progress', DatasetPage)
  list(@Ctx() ctx: RequestContext, @Query() query: PageQuery): Promise<Page<DatasetView>> {
    return this.datasets.list(ctx, query);
  }

  @Get(':dataset')
  @Roles('sme', 'curator')
  @Tagged()
  @Endpoint("Read a dataset's instructions, settings and progress", DatasetView)
  get(@Ctx() ctx: RequestContext, @Param('dataset') dataset: string): Promise<DatasetView> {
    return this.datasets.get(ctx, dataset);
  }

  @Put(':dataset')
  @Roles('curator')
  @Conditional({ creates: true })
  @Tagged()
  @Endpoint(
    'Create or change a dataset; an omitted setting is kept, and null clears one',
    DatasetView,
  )
  put(
    @Ctx() ctx: RequestContext,
    @Param() { dataset }: DatasetPath,
    @Body() body: DatasetChange,
  ): Promise<DatasetView> {
    return this.datasets.put(ctx, dataset, body);
  }
}
