import { Module } from '@nestjs/common';
import { ConfigsController } from './configs.controller';
import { ExperimentsController } from './experiments.controller';
import { ExperimentsService } from './experiments.service';
import { HistoryController } from './history/history.controller';
import { HistoryService } from './history/history.service';
import { OverridesController } from './overrides/overrides.controller';
import { OverridesService } from './overrides/overrides.service';

@Module({
  controllers: [ConfigsController, ExperimentsController, HistoryController, OverridesController],
  providers: [ExperimentsService, HistoryService, OverridesService],
  exports: [ExperimentsService],
})
export class ExperimentsModule {}
