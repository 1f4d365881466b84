import type { Caller } from '@assay/auth';
import {
  contextOf,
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
import { chargeBatch, PER_CALLER, takeForUnit } from './assignment-limits';
import {
  readAssignmentRequest,
  readBatchRequest,
  writeAssignmentResponse,
} from './assignment-wire';
import {
  AssignmentRequest,
  AssignmentResponse,
  BatchRequest,
  BatchResponse,
  type UnitAssignment,
  UnitAssignmentPage,
} from './assignments.dto';
import { AssignmentsService } from './assignments.service';
import { BatchesService } from './batches.service';

const JSON_TYPE = 'application/json; charset=utf-8';

@Controller('api/v1')
export class AssignmentsController {
  constructor(
    private readonly assignments: AssignmentsService,
    private readonly batches: BatchesService,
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
    const { unit, names, includePrompts } = readAssignmentRequest(reply.request.body);
    enforceQuota(reply, takeForUnit(this.limiter, tenantId, unit));
    const outcomes = await this.assignments.assign(tenantId, unit, names);
    const prompts = includePrompts
      ? await this.assignments.promptsOf(tenantId, outcomes)
      : undefined;
    void reply
      .header('content-type', JSON_TYPE)
      .header('cache-control', 'max-age=300')
      .send(writeAssignmentResponse(names, outcomes, prompts));
  }

  @Post('assignments/batch')
  @Roles('producer', 'service')
  @RateLimited(PER_CALLER)
  @Endpoint('Get the variants of up to 1,000 units, as if asked for one by one', BatchResponse)
  @ApiBody({ type: BatchRequest })
  async assignBatch(@Res() reply: FastifyReply): Promise<void> {
    const ctx = contextOf(reply);
    const batch = readBatchRequest(reply.request.body);
    const answer = await this.batches.answer(ctx, batch, () => {
      const remaining = chargeBatch(this.limiter, ctx, batch.units);
      if (remaining !== undefined) void reply.header('ratelimit-remaining', remaining);
    });
    void reply.header('content-type', JSON_TYPE).send(answer);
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
