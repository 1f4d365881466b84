import { Module } from '@nestjs/common';
import { CoursesController } from './courses/courses.controller';
import { CoursesService } from './courses/courses.service';
import { DirectoryChanges } from './directory-changes';
import { DirectoryController } from './directory.controller';
import { GroupsService } from './groups.service';
import { OrgUnitsService } from './org-units.service';
import { UsersService } from './users.service';

/** What an assignment can name: people, org units, groups and courses. */
@Module({
  controllers: [CoursesController, DirectoryController],
  providers: [CoursesService, DirectoryChanges, GroupsService, OrgUnitsService, UsersService],
  exports: [DirectoryChanges, UsersService],
})
export class DirectoryModule {}
