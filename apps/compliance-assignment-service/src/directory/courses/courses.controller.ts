import {
  Conditional,
  Ctx,
  Endpoint,
  PageQuery,
  type RequestContext,
  Roles,
  Tagged,
} from '@assay/platform';
import { Body, Controller, Get, Param, Put, Query } from '@nestjs/common';
import { IdParam } from '../../api/fields';
import { CourseInput, CoursePage, CourseView } from './courses.dto';
import { CoursesService } from './courses.service';

@Controller('api/v1/courses')
export class CoursesController {
  constructor(private readonly courses: CoursesService) {}

  @Get()
  @Roles('compliance_admin', 'auditor')
  @Endpoint('List courses', CoursePage)
  list(@Ctx() ctx: RequestContext, @Query() query: PageQuery): Promise<CoursePage> {
    return this.courses.list(ctx, query);
  }

  @Get(':id')
  @Roles('compliance_admin', 'auditor')
  @Tagged()
  @Endpoint('Read a course', CourseView)
  get(@Ctx() ctx: RequestContext, @Param('id') id: string): Promise<CourseView> {
    return this.courses.get(ctx, id);
  }

  @Put(':id')
  @Roles('compliance_admin')
  @Conditional({ creates: true })
  @Tagged()
  @Endpoint('Create or replace a course', CourseView)
  put(
    @Ctx() ctx: RequestContext,
    @Param() { id }: IdParam,
    @Body() body: CourseInput,
  ): Promise<CourseView> {
    return this.courses.put(ctx, id, body);
  }
}
