import { Module } from '@nestjs/common';
import { IntakeModule } from '../intake/intake.module';
import { ArrivalsController } from './arrivals.controller';
import { EventTypesService } from './event-types.service';
import { RejectionsService } from './rejections.service';

@Module({
  imports: [IntakeModule],
  controllers: [ArrivalsController],
  providers: [EventTypesService, RejectionsService],
})
export class ArrivalsModule {}
