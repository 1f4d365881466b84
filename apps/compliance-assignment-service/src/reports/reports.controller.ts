import { Ctx, RateLimited, type RequestContext, Roles } from '@assay/platform';
import { Controller, Get, Query, Res } from '@nestjs/common';
import { ApiExtraModels, ApiOkResponse, ApiOperation, getSchemaPath } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { REPORT_LIMIT } from '../api/rate-limits';
import { ComplianceReport, ReportQuery } from './reports.dto';
import { ReportsService } from './reports.service';

@Controller('api/v1/assignments')
export class ReportsController {
  constructor(private readonly reports: ReportsService) {}

  @Get('compliance-report')
  @Roles('auditor', 'compliance_admin')
  @RateLimited(REPORT_LIMIT)
  @ApiOperation({ summary: 'Report how things stood at a moment: counts, or a CSV of windows' })
  @ApiExtraModels(ComplianceReport)
  @ApiOkResponse({
    description: 'Success',
    content: {
      'application/json': { schema: { $ref: getSchemaPath(ComplianceReport) } },
      'text/csv': { schema: { type: 'string' } },
    },
  })
  async get(
    @Ctx() ctx: RequestContext,
    @Query() query: ReportQuery,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    if (query.format !== 'csv') return reply.send(await this.reports.counts(ctx, query));
    // Fastify cuts the connection if the stream fails. Nest's StreamableFile would end it as if whole.
    const { name, content } = await this.reports.csv(ctx, query);
    return reply
      .type('text/csv; charset=utf-8')
      .header('content-disposition', `attachment; filename="${name}"`)
      .send(content);
  }
}
