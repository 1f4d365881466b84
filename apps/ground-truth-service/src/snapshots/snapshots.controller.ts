import type { Caller } from '@assay/auth';
import { CurrentCaller, Endpoint, type Page, PageQuery, Roles } from '@assay/platform';
import { Body, Controller, Get, Param, Post, Query } from '@nestjs/common';
import { NewSnapshot, SnapshotPage, SnapshotView } from './snapshots.dto';
import { SnapshotsService } from './snapshots.service';

@Controller('v1/datasets/:dataset/snapshots')
export class SnapshotsController {
  constructor(private readonly snapshots: SnapshotsService) {}

  @Post()
  @Roles('curator')
  @Endpoint('Freeze the approved items under a name', SnapshotView, 201)
  create(
    @CurrentCaller() caller: Caller,
    @Param('dataset') dataset: string,
    @Body() { name }: NewSnapshot,
  ): Promise<SnapshotView> {
    return this.snapshots.create(caller, dataset, name);
  }

  @Get()
  @Roles('curator')
  @Endpoint("List a dataset's snapshots, newest first", SnapshotPage)
  list(
    @CurrentCaller() caller: Caller,
    @Param('dataset') dataset: string,
    @Query() query: PageQuery,
  ): Promise<Page<SnapshotView>> {
    return this.snapshots.list(caller, dataset, query);
  }
}
