import type { Readable } from 'node:stream';
import type { Caller } from '@assay/auth';
import { CurrentCaller, Endpoint, MIB, Policy, Roles } from '@assay/platform';
import { unsupportedMediaType } from '@assay/problem-details';
import { Controller, Param, Post, Query, Req } from '@nestjs/common';
import { ApiBody, ApiConsumes } from '@nestjs/swagger';
import type { FastifyRequest } from 'fastify';
import { DatasetPath } from '../datasets/datasets.dto';
import { ImportQuery, ImportReport } from './imports.dto';
import { ImportsService } from './imports.service';

@Controller('v1/datasets/:dataset/import')
export class ImportsController {
  constructor(private readonly imports: ImportsService) {}

  @Post()
  @Roles('curator')
  @Policy({ body: { as: 'stream', maxBytes: 2048 * MIB } })
  @Endpoint(
    'Add the rows of a file to a dataset, creating it; nothing is overwritten',
    ImportReport,
  )
  @ApiConsumes('application/octet-stream')
  @ApiBody({
    description: 'CSV, TSV, JSON or JSON Lines, of any content type.',
    schema: { type: 'string', format: 'binary' },
  })
  async import(
    @CurrentCaller() caller: Caller,
    @Param() { dataset }: DatasetPath,
    @Query() query: ImportQuery,
    @Req() { body, headers, raw }: FastifyRequest<{ Body: Readable | undefined }>,
  ): Promise<ImportReport> {
    try {
      if (/^multipart\//i.test(headers['content-type'] ?? ''))
        throw unsupportedMediaType(
          'Send the file itself as the body, as curl --data-binary does, not a form',
        );
      return await this.imports.import(caller, dataset, body ?? [], query);
    } finally {
      // Many clients read no answer until they have sent everything, so the rest of a refused file is drained.
      body?.once('close', () => raw.unpipe().resume()).destroy();
    }
  }
}
