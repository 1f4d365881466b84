import { BusModule } from '@assay/events';
import { Module } from '@nestjs/common';
import { DatasetsModule } from '../datasets/datasets.module';
import { ExportsModule } from '../exports/exports.module';
import { ItemsModule } from '../items/items.module';
import { CaptureConsumer } from './capture.consumer';
import { Drafts } from './drafts';
import { Verdicts } from './verdicts';

@Module({
  imports: [BusModule, DatasetsModule, ExportsModule, ItemsModule],
  providers: [CaptureConsumer, Drafts, Verdicts],
  exports: [Verdicts],
})
export class CaptureModule {}
