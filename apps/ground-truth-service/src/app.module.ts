import { BusModule } from '@assay/events';
import { Module } from '@nestjs/common';
import { AssignmentsController } from './assignments/assignments.controller';
import { ClaimsService } from './assignments/claims.service';
import { ReviewsService } from './assignments/reviews.service';
import { CaptureConsumer } from './capture/capture.consumer';
import { DatasetsController } from './datasets/datasets.controller';
import { DatasetsService } from './datasets/datasets.service';
import { ExportsController } from './exports/exports.controller';
import { ExportsService } from './exports/exports.service';
import { ImportsController } from './imports/imports.controller';
import { ImportsService } from './imports/imports.service';
import { ItemsController } from './items/items.controller';
import { ItemsService } from './items/items.service';
import { RefusalsController } from './refusals/refusals.controller';
import { RefusalsService } from './refusals/refusals.service';
import { SnapshotsController } from './snapshots/snapshots.controller';
import { SnapshotsService } from './snapshots/snapshots.service';
import { Training } from './training/training';

@Module({
  imports: [BusModule.under('/v1', ['admin'])],
  controllers: [
    AssignmentsController,
    ItemsController,
    DatasetsController,
    ImportsController,
    ExportsController,
    SnapshotsController,
    RefusalsController,
  ],
  providers: [
    CaptureConsumer,
    ClaimsService,
    DatasetsService,
    ExportsService,
    ImportsService,
    ItemsService,
    RefusalsService,
    ReviewsService,
    SnapshotsService,
    Training,
  ],
})
export class AppModule {}
