import { Module } from '@nestjs/common';
import { IntakeModule } from '../intake/intake.module';
import { EventsController } from './events.controller';
import { EventsService } from './events.service';
import { HistoryService } from './history.service';

@Module({
  imports: [IntakeModule],
  controllers: [EventsController],
  providers: [EventsService, HistoryService],
})
export class EventsModule {}
