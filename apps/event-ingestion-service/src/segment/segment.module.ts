import { BusModule } from '@assay/events';
import { Module } from '@nestjs/common';
import { IntakeModule } from '../intake/intake.module';
import { SegmentController } from './segment.controller';
import { SegmentService } from './segment.service';

@Module({
  imports: [BusModule, IntakeModule],
  controllers: [SegmentController],
  providers: [SegmentService],
})
export class SegmentModule {}
