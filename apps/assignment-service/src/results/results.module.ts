import { Module } from '@nestjs/common';
import { ExperimentsModule } from '../experiments/experiments.module';
import { TalliesModule } from '../tallies/tallies.module';
import { Guardrails } from './guardrails';
import { ResultsWatcher } from './news/results-watcher';
import { ResultsController } from './results.controller';
import { ResultsService } from './results.service';

@Module({
  imports: [ExperimentsModule, TalliesModule],
  controllers: [ResultsController],
  providers: [Guardrails, ResultsService, ResultsWatcher],
})
export class ResultsModule {}
