import { Module } from '@nestjs/common';
import { AssignmentsModule } from '../assignments/assignments.module';
import { DirectoryModule } from '../directory/directory.module';
import { WindowsModule } from '../windows/windows.module';
import { WritesModule } from '../writes/writes.module';
import { DeliveryJob } from './delivery.job';
import { NotificationsController } from './notifications.controller';
import { NotificationsService } from './notifications.service';
import { StepsJob } from './steps/steps.job';

/** Tells people by mail, and other services by event, what has become of a window. */
@Module({
  imports: [AssignmentsModule, DirectoryModule, WindowsModule, WritesModule],
  controllers: [NotificationsController],
  providers: [DeliveryJob, NotificationsService, StepsJob],
})
export class NotificationsModule {}
