import { BusModule } from '@assay/events';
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
import { OfrepController } from './ofrep/ofrep.controller';
import { OfrepService } from './ofrep/ofrep.service';
import { OverridesController } from './overrides/overrides.controller';
import { OverridesService } from './overrides/overrides.service';
import { ParticipantsConsumer } from './participants/participants.consumer';
import { Guardrails } from './results/guardrails';
import { ResultsController } from './results/results.controller';
import { ResultsService } from './results/results.service';

@Module({
  imports: [BusModule.under('/api/v1', ['experimenter'])],
  controllers: [
    AssignmentsController,
    ConfigsController,
    ExperimentsController,
    HistoryController,
    OverridesController,
    ResultsController,
    OfrepController,
  ],
  providers: [
    AssignmentStore,
    AssignmentsService,
    Catalog,
    ExperimentsService,
    Guardrails,
    HistoryService,
    OfrepService,
    OverridesService,
    ParticipantsConsumer,
    ResultsService,
  ],
})
export class AppModule {}
