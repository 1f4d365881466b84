import type { Caller } from '@assay/auth';
import { CurrentCaller, Endpoint, PageQuery, Roles } from '@assay/platform';
import { Body, Controller, Get, Param, Put, Query } from '@nestjs/common';
import { IdParam } from '../api/fields';
import { Command, CurrentCommand } from '../writes/command';
import { CourseInput, CoursePage, CourseView } from './courses.dto';
import { CoursesService } from './courses.service';

@Controller('api/v1/courses')
export class CoursesController {
  constructor(private readonly courses: CoursesService) {}

  @Get()
  @Roles('compliance_admin', 'auditor')
  @Endpoint('List courses', CoursePage)
  list(@CurrentCaller() caller: Caller, @Query() query: PageQuery): Promise<CoursePage> {
    return this.courses.list(caller, query);
  }

  @Get(':id')
  @Roles('compliance_admin', 'auditor')
  @Endpoint('Read a course', CourseView)
  get(@CurrentCaller() caller: Caller, @Param('id') id: string): Promise<CourseView> {
    return this.courses.get(caller, id);
  }

  @Put(':id')
  @Roles('compliance_admin')
  @Endpoint('Create or replace a course', CourseView)
  put(
    @CurrentCommand() command: Command,
    @Param() { id }: IdParam,
    @Body() body: CourseInput,
  ): Promise<CourseView> {
    return this.courses.put(command, id, body);
  }
}
