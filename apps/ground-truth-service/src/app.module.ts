import { DeadLettersModule } from '@assay/events';
import { Module } from '@nestjs/common';
import { AgreementModule } from './agreement/agreement.module';
import { AssignmentsModule } from './assignments/assignments.module';
import { CaptureModule } from './capture/capture.module';
import { CurationModule } from './curation/curation.module';
import { DatasetsModule } from './datasets/datasets.module';
import { ExportsModule } from './exports/exports.module';
import { ImportsModule } from './imports/imports.module';
import { ItemsModule } from './items/items.module';
import { JudgeModule } from './judge/judge.module';
import { RefusalsModule } from './refusals/refusals.module';
import { RunsModule } from './runs/runs.module';

@Module({
  imports: [
    AssignmentsModule,
    AgreementModule,
    ItemsModule,
    DatasetsModule,
    CurationModule,
    ImportsModule,
    ExportsModule,
    RunsModule,
    RefusalsModule,
    CaptureModule,
    JudgeModule,
    DeadLettersModule.under('/v1', ['admin']),
  ],
})
export class AppModule {}
