import { Ctx, Endpoint, Policy, type RequestContext, Roles } from '@assay/platform';
import { Controller, Get, Param, Query } from '@nestjs/common';
import { Standing, StandingQuery } from './standing.dto';
import { StandingService } from './standing.service';

@Controller('api/v1/users')
export class StandingController {
  constructor(private readonly standing: StandingService) {}

  @Get(':userId/standing')
  @Roles('service', 'compliance_admin', 'auditor', 'manager', 'learner')
  @Policy({ trustedServices: true })
  @Endpoint("Say whether a person's training in a course is current", Standing)
  get(
    @Ctx() ctx: RequestContext,
    @Param('userId') userId: string,
    @Query() { courseId }: StandingQuery,
  ): Promise<Standing> {
    return this.standing.of(ctx, userId, courseId);
  }
}
