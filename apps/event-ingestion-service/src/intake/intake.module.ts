import { BusModule } from '@assay/events';
import { Module } from '@nestjs/common';
import { EventStore } from './event-store';
import { IntakeController } from './intake.controller';
import { IntakeService } from './intake.service';
import { LinkKeeper } from './link-keeper';
import { Rejects } from './rejects';

@Module({
  imports: [BusModule],
  controllers: [IntakeController],
  providers: [EventStore, IntakeService, LinkKeeper, Rejects],
  exports: [EventStore, IntakeService, Rejects],
})
export class IntakeModule {}
