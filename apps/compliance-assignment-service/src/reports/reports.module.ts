import { Module } from '@nestjs/common';
import { AssignmentsModule } from '../assignments/assignments.module';
import { DirectoryModule } from '../directory/directory.module';
import { WindowsModule } from '../windows/windows.module';
import { ReportsController } from './reports.controller';
import { ReportsService } from './reports.service';
import { StandingController } from './standing/standing.controller';
import { StandingService } from './standing/standing.service';

/** How training stands, for a whole tenant or for one person. */
@Module({
  imports: [AssignmentsModule, DirectoryModule, WindowsModule],
  controllers: [ReportsController, StandingController],
  providers: [ReportsService, StandingService],
})
export class ReportsModule {}
