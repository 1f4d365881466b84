import { Module } from '@nestjs/common';
import { AssignmentStore } from './assignment-store';
import { AssignmentsController } from './assignments.controller';
import { AssignmentsService } from './assignments.service';
import { Catalog } from './catalog';

@Module({
  controllers: [AssignmentsController],
  providers: [AssignmentStore, AssignmentsService, Catalog],
  exports: [AssignmentStore, AssignmentsService, Catalog],
})
export class AssignmentsModule {}
