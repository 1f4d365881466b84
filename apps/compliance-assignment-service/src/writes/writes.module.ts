import { Module } from '@nestjs/common';
import { AuditController } from './audit.controller';
import { AuditService } from './audit.service';
import { Idempotency } from './idempotency';
import { TenantJobs } from './tenant-jobs';

/** What this service adds to the platform's writes, and the audit trail that they leave. */
@Module({
  controllers: [AuditController],
  providers: [AuditService, Idempotency, TenantJobs],
  exports: [Idempotency, TenantJobs],
})
export class WritesModule {}
