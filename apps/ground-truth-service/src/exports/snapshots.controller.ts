import {
  Ctx,
  Endpoint,
  ManagementWrite,
  type Page,
  PageQuery,
  type RequestContext,
  Roles,
} from '@assay/platform';
import { Body, Controller, Get, Param, Post, Query } from '@nestjs/common';
import { NewSnapshot, SnapshotPage, SnapshotView } from './snapshots.dto';
import { SnapshotsService } from './snapshots.service';

@Controller('v1/datasets/:dataset/snapshots')
export class SnapshotsController {
  constructor(private readonly snapshots: SnapshotsService) {}

  @Post()
  @Roles('curator')
  @ManagementWrite()
  @Endpoint('Freeze the approved items under a name', SnapshotView, 201)
  create(
    @Ctx() ctx: RequestContext,
    @Param('dataset') dataset: string,
    @Body() { name }: NewSnapshot,
  ): Promise<SnapshotView> {
    return this.snapshots.create(ctx, dataset, name);
  }

  @Get()
  @Roles('curator')
  @Endpoint("List a dataset's snapshots, newest first", SnapshotPage)
  list(
    @Ctx() ctx: RequestContext,
    @Param('dataset') dataset: string,
    @Query() query: PageQuery,
  ): Promise<Page<SnapshotView>> {
    return this.snapshots.list(ctx, dataset, query);
  }
}
