import { Ctx, type RequestContext, Roles } from '@assay/platform';
import { Controller, Get, Param, Query, Res } from '@nestjs/common';
import { ApiOperation, ApiResponse } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { ExportQuery } from './exports.dto';
import { ExportsService } from './exports.service';

const file = { schema: { type: 'string', format: 'binary' } };
const count = (description: string) => ({ description, schema: { type: 'integer' } });

@Controller('v1/datasets/:dataset/export')
export class ExportsController {
  constructor(private readonly exports: ExportsService) {}

  @Get()
  @Roles('curator')
  @ApiOperation({ summary: 'Download the approved items, or those of a snapshot' })
  @ApiResponse({
    status: 200,
    description: 'Success',
    content: { 'application/x-ndjson': file, 'text/csv': file },
    headers: {
      'X-Item-Count': count('How many items there were when the download began.'),
      'X-Erased-Count': count('How many items the snapshot has lost to erasure.'),
    },
  })
  async export(
    @Ctx() ctx: RequestContext,
    @Param('dataset') dataset: string,
    @Query() query: ExportQuery,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    const { headers, body } = await this.exports.export(ctx, dataset, query);
    await reply.headers(headers).send(body);
  }
}
