import { Module } from '@nestjs/common';
import { CaptureModule } from '../capture/capture.module';
import { DatasetsModule } from '../datasets/datasets.module';
import { ItemsModule } from '../items/items.module';
import { BatchWriter } from './batch-writer';
import { ImportsController } from './imports.controller';
import { ImportsService } from './imports.service';
import { PastImports } from './past-imports';

@Module({
  imports: [CaptureModule, DatasetsModule, ItemsModule],
  controllers: [ImportsController],
  providers: [BatchWriter, ImportsService, PastImports],
})
export class ImportsModule {}
