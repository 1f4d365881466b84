import { BusModule } from '@assay/events';
import { Module } from '@nestjs/common';
import { IntakeModule } from '../intake/intake.module';
import { InboundConsumer } from './inbound.consumer';

@Module({
  imports: [BusModule, IntakeModule],
  providers: [InboundConsumer],
})
export class InboundModule {}
