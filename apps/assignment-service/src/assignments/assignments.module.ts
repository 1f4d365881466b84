import { Module } from '@nestjs/common';
import { PromptsModule } from '../prompts/prompts.module';
import { AssignmentStore } from './assignment-store';
import { AssignmentsController } from './assignments.controller';
import { AssignmentsService } from './assignments.service';
import { BatchesService } from './batches.service';
import { Catalog } from './catalog';
import { ServingController } from './serving.controller';

@Module({
  imports: [PromptsModule],
  controllers: [ServingController, AssignmentsController],
  providers: [AssignmentStore, AssignmentsService, BatchesService, Catalog],
  exports: [AssignmentStore, AssignmentsService, Catalog],
})
export class AssignmentsModule {}
