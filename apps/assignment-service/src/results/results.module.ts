import { Module } from '@nestjs/common';
import { ExperimentsModule } from '../experiments/experiments.module';
import { TalliesModule } from '../tallies/tallies.module';
import { Guardrails } from './guardrails';
import { ResultsController } from './results.controller';
import { ResultsService } from './results.service';

@Module({
  imports: [ExperimentsModule, TalliesModule],
  controllers: [ResultsController],
  providers: [Guardrails, ResultsService],
})
export class ResultsModule {}
