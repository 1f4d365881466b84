import { BusModule, UnitsModule } from '@assay/events';
import { Module } from '@nestjs/common';
import { AssignmentsModule } from '../assignments/assignments.module';
import { FactsConsumer } from './facts.consumer';
import { TallyBuilder } from './tally-builder';
import { TallyReader } from './tally-reader';

@Module({
  imports: [BusModule, UnitsModule, AssignmentsModule],
  providers: [FactsConsumer, TallyBuilder, TallyReader],
  exports: [TallyBuilder, TallyReader],
})
export class TalliesModule {}
