import { Module } from '@nestjs/common';
import { CaptureModule } from '../capture/capture.module';
import { DatasetsModule } from '../datasets/datasets.module';
import { ItemsModule } from '../items/items.module';
import { RefusalsModule } from '../refusals/refusals.module';
import { TrainingModule } from '../training/training.module';
import { AssignmentsController } from './assignments.controller';
import { ClaimsService } from './claims.service';
import { ReviewsService } from './reviews.service';

@Module({
  imports: [CaptureModule, DatasetsModule, ItemsModule, RefusalsModule, TrainingModule],
  controllers: [AssignmentsController],
  providers: [ClaimsService, ReviewsService],
})
export class AssignmentsModule {}
