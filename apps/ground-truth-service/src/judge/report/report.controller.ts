import { Ctx, Endpoint, type RequestContext, Roles } from '@assay/platform';
import { Controller, Get, Param } from '@nestjs/common';
import { JudgeReport } from './report.dto';
import { ReportService } from './report.service';

@Controller('v1/datasets/:dataset/judge')
export class ReportController {
  constructor(private readonly reports: ReportService) {}

  @Get()
  @Roles('curator')
  @Endpoint("Read the judge's agreement with the experts, its failures and its tokens", JudgeReport)
  judge(@Ctx() ctx: RequestContext, @Param('dataset') dataset: string): Promise<JudgeReport> {
    return this.reports.report(ctx, dataset);
  }
}
