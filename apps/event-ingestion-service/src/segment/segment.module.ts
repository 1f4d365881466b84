import { Module } from '@nestjs/common';
import { IntakeModule } from '../intake/intake.module';
import { SegmentController } from './segment.controller';
import { SegmentService } from './segment.service';

@Module({
  imports: [IntakeModule],
  controllers: [SegmentController],
  providers: [SegmentService],
})
export class SegmentModule {}
