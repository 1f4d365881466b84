import { Module } from '@nestjs/common';
import { EventStore } from './event-store';
import { IntakeController } from './intake.controller';
import { IntakeService } from './intake.service';

@Module({
  controllers: [IntakeController],
  providers: [EventStore, IntakeService],
  exports: [EventStore, IntakeService],
})
export class IntakeModule {}
