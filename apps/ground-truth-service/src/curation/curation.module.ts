import { Module } from '@nestjs/common';
import { CaptureModule } from '../capture/capture.module';
import { DatasetsModule } from '../datasets/datasets.module';
import { ItemsModule } from '../items/items.module';
import { RefusalsModule } from '../refusals/refusals.module';
import { CurationController } from './curation.controller';
import { DatasetDeletion } from './dataset-deletion';
import { ItemEdits } from './item-edits';

@Module({
  imports: [CaptureModule, DatasetsModule, ItemsModule, RefusalsModule],
  controllers: [CurationController],
  providers: [DatasetDeletion, ItemEdits],
})
export class CurationModule {}
