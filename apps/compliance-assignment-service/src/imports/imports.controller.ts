import type { Readable } from 'node:stream';
import { Endpoint, ManagementWrite, Policy, Roles } from '@assay/platform';
import { applyDecorators, Body, Controller, Post, Query } from '@nestjs/common';
import { ApiBody, ApiConsumes, ApiHeader } from '@nestjs/swagger';
import { type KeyedContext, KeyedCtx } from '../writes/idempotency';
import {
  CompletionImportQuery,
  DirectoryImportQuery,
  DirectoryImportResult,
  ImportResult,
} from './imports.dto';
import { ImportsService } from './imports.service';
import { MAX_FILE_BYTES } from './upload';

const TakesFile = (): MethodDecorator =>
  applyDecorators(
    ManagementWrite(),
    Policy({ body: { as: 'stream', maxBytes: MAX_FILE_BYTES } }),
    ApiConsumes('text/csv', 'application/json', 'application/octet-stream'),
    ApiBody({
      description:
        'CSV, TSV, JSON, JSON Lines, .xlsx or Parquet, gzipped or not, of any content type.',
      schema: { type: 'string', format: 'binary' },
    }),
    ApiHeader({
      name: 'Idempotency-Key',
      required: false,
      description: 'Required, except in a dry run.',
    }),
  );

@Controller('api/v1')
export class ImportsController {
  constructor(private readonly imports: ImportsService) {}

  @Post('directory/import')
  @Roles('compliance_admin')
  @TakesFile()
  @Endpoint('Import an HR export', DirectoryImportResult)
  directory(
    @KeyedCtx() ctx: KeyedContext,
    @Body() body: Readable | undefined,
    @Query() query: DirectoryImportQuery,
  ): Promise<DirectoryImportResult> {
    return this.imports.directory(ctx, body, query);
  }

  @Post('completions/import')
  @Roles('compliance_admin', 'service')
  @TakesFile()
  @Endpoint('Import completions', ImportResult)
  completions(
    @KeyedCtx() ctx: KeyedContext,
    @Body() body: Readable | undefined,
    @Query() query: CompletionImportQuery,
  ): Promise<ImportResult> {
    return this.imports.completions(ctx, body, query);
  }
}
