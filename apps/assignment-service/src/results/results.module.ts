import { BusModule } from '@assay/events';
import { Module } from '@nestjs/common';
import { AssignmentsModule } from '../assignments/assignments.module';
import { ExperimentsModule } from '../experiments/experiments.module';
import { Guardrails } from './guardrails';
import { ParticipantsConsumer } from './participants/participants.consumer';
import { ResultsController } from './results.controller';
import { ResultsService } from './results.service';

@Module({
  imports: [BusModule, AssignmentsModule, ExperimentsModule],
  controllers: [ResultsController],
  providers: [Guardrails, ParticipantsConsumer, ResultsService],
})
export class ResultsModule {}
