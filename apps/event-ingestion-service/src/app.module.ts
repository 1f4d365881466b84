import { BusModule } from '@assay/events';
import { Module } from '@nestjs/common';
import { ErasureController } from './erasure/erasure.controller';
import { ErasureService } from './erasure/erasure.service';
import { Retention } from './erasure/retention';
import { EventsController } from './events/events.controller';
import { EventsService } from './events/events.service';
import { InboundConsumer } from './inbound/inbound.consumer';
import { EventStore } from './intake/event-store';
import { IntakeController } from './intake/intake.controller';
import { IntakeService } from './intake/intake.service';
import { SegmentController } from './segment/segment.controller';
import { SegmentService } from './segment/segment.service';

@Module({
  imports: [BusModule.under('/api/v1', ['experimenter'])],
  controllers: [IntakeController, EventsController, ErasureController, SegmentController],
  providers: [
    ErasureService,
    EventsService,
    EventStore,
    InboundConsumer,
    IntakeService,
    Retention,
    SegmentService,
  ],
})
export class AppModule {}
