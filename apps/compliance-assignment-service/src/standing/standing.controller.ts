import type { Caller } from '@assay/auth';
import { CurrentCaller, Endpoint, Policy, Roles } from '@assay/platform';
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
    @CurrentCaller() caller: Caller,
    @Param('userId') userId: string,
    @Query() { courseId }: StandingQuery,
  ): Promise<Standing> {
    return this.standing.of(caller, userId, courseId);
  }
}
