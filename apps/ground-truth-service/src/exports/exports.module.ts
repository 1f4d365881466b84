import { Module } from '@nestjs/common';
import { DatasetsModule } from '../datasets/datasets.module';
import { ItemsModule } from '../items/items.module';
import { ExportsController } from './exports.controller';
import { ExportsService } from './exports.service';
import { SnapshotsController } from './snapshots.controller';
import { SnapshotsService } from './snapshots.service';

@Module({
  imports: [DatasetsModule, ItemsModule],
  controllers: [ExportsController, SnapshotsController],
  providers: [ExportsService, SnapshotsService],
  exports: [SnapshotsService],
})
export class ExportsModule {}
