import type { Caller } from '@assay/auth';
import { CurrentCaller, Endpoint, type Page, PageQuery, Roles } from '@assay/platform';
import { Body, Controller, Get, Param, Put, Query } from '@nestjs/common';
import { DatasetChange, DatasetPage, DatasetPath, DatasetView } from './datasets.dto';
import { DatasetsService } from './datasets.service';

@Controller('v1/datasets')
export class DatasetsController {
  constructor(private readonly datasets: DatasetsService) {}

  @Get()
  @Roles('sme', 'curator')
  @Endpoint('List datasets by name, with their progress', DatasetPage)
  list(@CurrentCaller() caller: Caller, @Query() query: PageQuery): Promise<Page<DatasetView>> {
    return this.datasets.list(caller, query);
  }

  @Get(':dataset')
  @Roles('sme', 'curator')
  @Endpoint("Read a dataset's instructions, settings and progress", DatasetView)
  get(@CurrentCaller() caller: Caller, @Param('dataset') dataset: string): Promise<DatasetView> {
    return this.datasets.get(caller, dataset);
  }

  @Put(':dataset')
  @Roles('curator')
  @Endpoint(
    'Create or change a dataset; an omitted setting is kept, and null clears one',
    DatasetView,
  )
  put(
    @CurrentCaller() caller: Caller,
    @Param() { dataset }: DatasetPath,
    @Body() body: DatasetChange,
  ): Promise<DatasetView> {
    return this.datasets.put(caller, dataset, body);
  }
}
