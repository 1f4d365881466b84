import type { Readable } from 'node:stream';
import {
  Ctx,
  Endpoint,
  ManagementWrite,
  Policy,
  type RequestContext,
  Roles,
} from '@assay/platform';
import { Controller, Param, Post, Query, Req } from '@nestjs/common';
import { ApiBody, ApiConsumes } from '@nestjs/swagger';
import type { FastifyRequest } from 'fastify';
import { DatasetPath } from '../datasets/datasets.dto';
import { ImportQuery, ImportReport, MAX_FILE_BYTES } from './imports.dto';
import { ImportsService } from './imports.service';

@Controller('v1/datasets/:dataset/import')
export class ImportsController {
  constructor(private readonly imports: ImportsService) {}

  @Post()
  @Roles('curator')
  @ManagementWrite()
  @Policy({ body: { as: 'stream', maxBytes: MAX_FILE_BYTES, keepsGzip: true } })
  @Endpoint(
    'Add the rows of a file to a dataset, creating it; nothing is overwritten',
    ImportReport,
  )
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
}
