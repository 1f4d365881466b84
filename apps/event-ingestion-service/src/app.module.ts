import { DeadLettersModule } from '@assay/events';
import { Module } from '@nestjs/common';
import { ArrivalsModule } from './arrivals/arrivals.module';
import { CloudEventsModule } from './cloud-events/cloud-events.module';
import { ErasureModule } from './erasure/erasure.module';
import { EventsModule } from './events/events.module';
import { InboundModule } from './inbound/inbound.module';
import { IntakeModule } from './intake/intake.module';
import { OtlpModule } from './otlp/otlp.module';
import { SegmentModule } from './segment/segment.module';

@Module({
  imports: [
    IntakeModule,
    EventsModule,
    ErasureModule,
    InboundModule,
    SegmentModule,
    OtlpModule,
    CloudEventsModule,
    ArrivalsModule,
    DeadLettersModule.under('/api/v1', ['experimenter']),
  ],
})
export class AppModule {}
