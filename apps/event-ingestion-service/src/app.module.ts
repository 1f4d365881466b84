import { DeadLettersModule } from '@assay/events';
import { Module } from '@nestjs/common';
import { ErasureModule } from './erasure/erasure.module';
import { EventsModule } from './events/events.module';
import { InboundModule } from './inbound/inbound.module';
import { IntakeModule } from './intake/intake.module';
import { SegmentModule } from './segment/segment.module';

@Module({
  imports: [
    IntakeModule,
    EventsModule,
    ErasureModule,
    InboundModule,
    SegmentModule,
    DeadLettersModule.under('/api/v1', ['experimenter']),
  ],
})
export class AppModule {}
