import { Module } from '@nestjs/common';
import { AssignmentStore } from './assignments/assignment-store';
import { AssignmentsController } from './assignments/assignments.controller';
import { AssignmentsService } from './assignments/assignments.service';
import { Catalog } from './catalog/catalog';
import { ConfigsController } from './configs/configs.controller';
import { ExperimentsController } from './experiments/experiments.controller';
import { ExperimentsService } from './experiments/experiments.service';
import { HistoryController } from './history/history.controller';
import { HistoryService } from './history/history.service';

@Module({
  controllers: [AssignmentsController, ConfigsController, ExperimentsController, HistoryController],
  providers: [AssignmentStore, AssignmentsService, Catalog, ExperimentsService, HistoryService],
})
export class AppModule {}
