import { Module } from '@nestjs/common';
import { DatasetsModule } from '../datasets/datasets.module';
import { JudgeClientModule } from './model/judge-client.module';
import { Expiry } from './queue/expiry';
import { JudgeQueue } from './queue/judge-queue';
import { JudgeWorker } from './queue/judge-worker';
import { Results } from './queue/results';
import { ReportController } from './report/report.controller';
import { ReportService } from './report/report.service';

@Module({
  imports: [DatasetsModule, JudgeClientModule],
  controllers: [ReportController],
  providers: [Expiry, JudgeQueue, JudgeWorker, ReportService, Results],
  exports: [JudgeQueue],
})
export class JudgeModule {}
