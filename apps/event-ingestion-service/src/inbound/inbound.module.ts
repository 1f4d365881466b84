import { BusModule } from '@assay/events';
import { Module } from '@nestjs/common';
import { ErasureModule } from '../erasure/erasure.module';
import { IntakeModule } from '../intake/intake.module';
import { InboundConsumer } from './inbound.consumer';

@Module({
  imports: [BusModule, ErasureModule, IntakeModule],
  providers: [InboundConsumer],
})
export class InboundModule {}
