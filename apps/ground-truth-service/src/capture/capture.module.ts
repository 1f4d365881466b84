import { BusModule } from '@assay/events';
import { Module } from '@nestjs/common';
import { DatasetsModule } from '../datasets/datasets.module';
import { ExportsModule } from '../exports/exports.module';
import { ItemsModule } from '../items/items.module';
import { JudgeModule } from '../judge/judge.module';
import { CaptureConsumer } from './capture.consumer';
import { Drafts } from './drafts';
import { Judging } from './judging';
import { Verdicts } from './verdicts';

@Module({
  imports: [BusModule, DatasetsModule, ExportsModule, ItemsModule, JudgeModule],
  providers: [CaptureConsumer, Drafts, Judging, Verdicts],
  exports: [Verdicts],
})
export class CaptureModule {}
