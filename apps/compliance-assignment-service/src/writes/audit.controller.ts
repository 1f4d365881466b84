import { Ctx, Endpoint, type RequestContext, Roles } from '@assay/platform';
import { Controller, Get, Query } from '@nestjs/common';
import { AuditPage, AuditQuery } from './audit.dto';
import { AuditService } from './audit.service';

@Controller('api/v1/audit')
export class AuditController {
  constructor(private readonly audit: AuditService) {}

  @Get()
  @Roles('compliance_admin', 'auditor')
  @Endpoint('Read who changed what, newest first', AuditPage)
  list(@Ctx() ctx: RequestContext, @Query() query: AuditQuery): Promise<AuditPage> {
    return this.audit.list(ctx, query);
  }
}
