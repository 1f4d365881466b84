import type { Readable } from 'node:stream';
import {
  Ctx,
  Endpoint,
  ManagementWrite,
  type Page,
  PageQuery,
  Policy,
  type RequestContext,
  Roles,
} from '@assay/platform';
import { Controller, Delete, Get, Param, Post, Query, Req } from '@nestjs/common';
import { ApiBody, ApiConsumes, ApiExtraModels } from '@nestjs/swagger';
import type { FastifyRequest } from 'fastify';
import {
  CompareQuery,
  RunComparison,
  ScoreComparison,
  WorseValue,
} from './comparing/comparison.dto';
import { ComparisonsService } from './comparing/comparisons.service';
import { MAX_FILE_BYTES } from './reading/run-file';
import {
  RunItemPage,
  type RunItemView,
  RunPage,
  RunView,
  ScoreSummary,
  SubmitQuery,
  SubmittedRun,
} from './runs.dto';
import { RunsService } from './runs.service';
import { SubmissionsService } from './submissions.service';

@Controller('v1/datasets/:dataset/runs')
@ApiExtraModels(ScoreSummary, ScoreComparison, WorseValue)
export class RunsController {
  constructor(
    private readonly runs: RunsService,
    private readonly submissions: SubmissionsService,
    private readonly comparisons: ComparisonsService,
  ) {}

  @Post()
  @Roles('curator')
  @ManagementWrite()
  @Policy({ body: { as: 'stream', maxBytes: MAX_FILE_BYTES, keepsGzip: true } })
  @Endpoint("Score a file of outputs against the dataset's answers", SubmittedRun, 201)
  @ApiConsumes('application/octet-stream')
  @ApiBody({
    description: "Rows with `id` and `output` in any format of an import, or promptfoo's results.",
    schema: { type: 'string', format: 'binary' },
  })
  submit(
    @Ctx() ctx: RequestContext,
    @Param('dataset') dataset: string,
    @Query() query: SubmitQuery,
    @Req() { body }: FastifyRequest<{ Body: Readable | undefined }>,
  ): Promise<SubmittedRun> {
    return this.submissions.submit(ctx, dataset, body ?? [], query);
  }

  @Get()
  @Roles('curator')
  @Endpoint("List a dataset's runs, newest first", RunPage)
  list(
    @Ctx() ctx: RequestContext,
    @Param('dataset') dataset: string,
    @Query() query: PageQuery,
  ): Promise<Page<RunView>> {
    return this.runs.list(ctx, dataset, query);
  }

  @Get(':name')
  @Roles('curator')
  @Endpoint("Read a run's scores", RunView)
  get(
    @Ctx() ctx: RequestContext,
    @Param('dataset') dataset: string,
    @Param('name') name: string,
  ): Promise<RunView> {
    return this.runs.get(ctx, dataset, name);
  }

  @Get(':name/items')
  @Roles('curator')
  @Endpoint("List a run's outputs with their scores", RunItemPage)
  items(
    @Ctx() ctx: RequestContext,
    @Param('dataset') dataset: string,
    @Param('name') name: string,
    @Query() query: PageQuery,
  ): Promise<Page<RunItemView>> {
    return this.runs.items(ctx, dataset, name, query);
  }

  @Get(':name/compare/:other')
  @Roles('curator')
  @Endpoint('Compare a run with a baseline, item by item', RunComparison)
  compare(
    @Ctx() ctx: RequestContext,
    @Param('dataset') dataset: string,
    @Param('name') name: string,
    @Param('other') other: string,
    @Query() query: CompareQuery,
  ): Promise<RunComparison> {
    return this.comparisons.compare(ctx, dataset, [name, other], query);
  }

  @Delete(':name')
  @Roles('curator')
  @ManagementWrite()
  @Endpoint('Delete a run')
  delete(
    @Ctx() ctx: RequestContext,
    @Param('dataset') dataset: string,
    @Param('name') name: string,
  ): Promise<void> {
    return this.runs.delete(ctx, dataset, name);
  }
}
