import { DeadLettersModule } from '@assay/events';
import { Module } from '@nestjs/common';
import { AssignmentsModule } from './assignments/assignments.module';
import { ExperimentsModule } from './experiments/experiments.module';
import { OfrepModule } from './ofrep/ofrep.module';
import { PromptsModule } from './prompts/prompts.module';
import { ResultsModule } from './results/results.module';

@Module({
  imports: [
    AssignmentsModule,
    ExperimentsModule,
    PromptsModule,
    ResultsModule,
    OfrepModule,
    DeadLettersModule.under('/api/v1', ['experimenter']),
  ],
})
export class AppModule {}
