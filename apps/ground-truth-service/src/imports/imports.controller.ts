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
import { ApiBody, ApiConsumes } from '@nestjs/swagger';
import type { FastifyRequest } from 'fastify';
import { DatasetPath } from '../datasets/datasets.dto';
import {
  ImportPage,
  ImportQuery,
  ImportReport,
  type ImportView,
  MAX_FILE_BYTES,
  UndoneImport,
} from './imports.dto';
import { ImportsService } from './imports.service';
import { PastImports } from './past-imports';

@Controller('v1/datasets/:dataset')
export class ImportsController {
  constructor(
    private readonly imports: ImportsService,
    private readonly past: PastImports,
  ) {}

  @Post('import')
  @Roles('curator')
  @ManagementWrite()
  @Policy({ body: { as: 'stream', maxBytes: MAX_FILE_BYTES, keepsGzip: true } })
  @Endpoint('Add the rows of a file to a dataset, creating it if need be', ImportReport)
  @ApiConsumes('application/octet-stream')
  @ApiBody({
    description:
      'CSV, TSV, JSON, JSON Lines, .xlsx or Parquet, gzipped or not, of any content type.',
    schema: { type: 'string', format: 'binary' },
  })
  import(
    @Ctx() ctx: RequestContext,
    @Param() { dataset }: DatasetPath,
    @Query() query: ImportQuery,
    @Req() { body }: FastifyRequest<{ Body: Readable | undefined }>,
  ): Promise<ImportReport> {
    return this.imports.import(ctx, dataset, body ?? [], query);
  }

  @Get('imports')
  @Roles('curator')
  @Endpoint("List a dataset's imports, newest first", ImportPage)
  list(
    @Ctx() ctx: RequestContext,
    @Param('dataset') dataset: string,
    @Query() query: PageQuery,
  ): Promise<Page<ImportView>> {
    return this.past.list(ctx, dataset, query);
  }

  @Delete('imports/:importId')
  @Roles('curator')
  @ManagementWrite()
  @Endpoint('Remove the items that an import added and nobody has touched', UndoneImport)
  undo(
    @Ctx() ctx: RequestContext,
    @Param('dataset') dataset: string,
    @Param('importId') id: string,
  ): Promise<UndoneImport> {
    return this.past.undo(ctx, dataset, id);
  }
}
