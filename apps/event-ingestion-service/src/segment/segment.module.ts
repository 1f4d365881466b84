import { Module } from '@nestjs/common';
import { IntakeModule } from '../intake/intake.module';
import { SdkSettingsController } from './sdk-settings.controller';
import { SegmentController } from './segment.controller';
import { SegmentService } from './segment.service';

@Module({
  imports: [IntakeModule],
  controllers: [SegmentController, SdkSettingsController],
  providers: [SegmentService],
})
export class SegmentModule {}
