import type { Caller } from '@assay/auth';
import {
  Ctx,
  type RequestContext,
  Endpoint,
  enforceQuota,
  type Page,
  PageQuery,
  RateLimited,
  RateLimiter,
  Roles,
} from '@assay/platform';
import { Controller, Get, Param, Post, Query, Res } from '@nestjs/common';
import { ApiBody } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { PER_CALLER, PER_UNIT } from './assignment-limits';
import { readAssignmentRequest, writeAssignmentResponse } from './assignment-wire';
import {
  AssignmentRequest,
  AssignmentResponse,
  type UnitAssignment,
  UnitAssignmentPage,
} from './assignments.dto';
import { AssignmentsService } from './assignments.service';

@Controller('api/v1')
export class AssignmentsController {
  constructor(
    private readonly assignments: AssignmentsService,
    private readonly limiter: RateLimiter,
  ) {}

  /** Takes the reply alone: Nest spends several promises on each parameter that it resolves. */
  @Post('assignments')
  @Roles('producer', 'service')
  @RateLimited(PER_CALLER)
  @Endpoint("Get a unit's variants; the first answer is stored and stays", AssignmentResponse)
  @ApiBody({ type: AssignmentRequest })
  async assign(@Res() reply: FastifyReply): Promise<void> {
    const { tenantId } = reply.request.caller as Caller;
    const { unit, names } = readAssignmentRequest(reply.request.body);
    enforceQuota(reply, this.limiter.take(PER_UNIT, `${tenantId}\n${unit.id}`));
    const outcomes = await this.assignments.assign(tenantId, unit, names);
    void reply
      .header('content-type', 'application/json; charset=utf-8')
      .header('cache-control', 'max-age=300')
      .send(writeAssignmentResponse(names, outcomes));
  }

  @Get('units/:unit_id/assignments')
  @Roles('experimenter')
  @Endpoint("List a unit's stored variants", UnitAssignmentPage)
  ofUnit(
    @Ctx() ctx: RequestContext,
    @Param('unit_id') unitId: string,
    @Query() query: PageQuery,
  ): Promise<Page<UnitAssignment>> {
    return this.assignments.ofUnit(ctx, unitId, query);
  }
}
