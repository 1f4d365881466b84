import {
  Conditional,
  Ctx,
  Endpoint,
  ETAG_HEADER,
  ManagementWrite,
  type RequestContext,
  Roles,
  Tagged,
} from '@assay/platform';
import { Body, Controller, Get, Param, Post, Put } from '@nestjs/common';
import { ApiResponse } from '@nestjs/swagger';
import { GroundTruthSummary } from '../items/items.dto';
import {
  Assignee,
  AssignmentPath,
  AssignmentSummary,
  ClaimRequest,
  ClaimResult,
  Review,
  Settlement,
} from './assignments.dto';
import { ClaimsService } from './claims.service';
import { ReviewsService } from './reviews.service';

const content = {
  'application/problem+json': { schema: { $ref: '#/components/schemas/Problem' } },
};

@Controller('v1/assignments')
export class AssignmentsController {
  constructor(
    private readonly claims: ClaimsService,
    private readonly reviews: ReviewsService,
  ) {}

  @Get('my')
  @Roles('sme', 'curator')
  @Endpoint("List the caller's assignments, oldest first", [AssignmentSummary])
  mine(@Ctx() ctx: RequestContext): Promise<AssignmentSummary[]> {
    return this.claims.mine(ctx);
  }

  @Post('self-serve')
  @Roles('sme', 'curator')
  @ManagementWrite()
  @Endpoint('Claim items to review', ClaimResult)
  claim(@Ctx() ctx: RequestContext, @Body() body: ClaimRequest): Promise<ClaimResult> {
    return this.claims.claim(ctx, body);
  }

  @Put(':dataset/:bucket/:item_id')
  @Roles('sme', 'curator')
  @Conditional({ required: true })
  @Tagged()
  @Endpoint('Approve, save, skip or delete an item that the caller holds', GroundTruthSummary)
  @ApiResponse({
    status: 403,
    description: '`ASSIGNMENT_OWNERSHIP` or `TRAINING_REQUIRED`',
    content,
  })
  @ApiResponse({
    status: 412,
    description: '`IF_MATCH_REQUIRED` or `ETAG_MISMATCH`',
    content,
    headers: ETAG_HEADER,
  })
  review(
    @Ctx() ctx: RequestContext,
    @Param() { item_id: id, ...place }: AssignmentPath,
    @Body() body: Review,
  ): Promise<GroundTruthSummary> {
    return this.reviews.review(ctx, { ...place, id }, body);
  }

  @Post(':dataset/:bucket/:item_id/assign')
  @Roles('curator')
  @Conditional()
  @Tagged()
  @Endpoint('Give an item to a reviewer, reopening it as a draft', GroundTruthSummary)
  assign(
    @Ctx() ctx: RequestContext,
    @Param() { item_id: id, ...place }: AssignmentPath,
    @Body() { userId }: Assignee,
  ): Promise<GroundTruthSummary> {
    return this.reviews.assign(ctx, { ...place, id }, userId);
  }

  @Post(':dataset/:bucket/:item_id/reopen')
  @Roles('sme', 'curator')
  @Conditional()
  @Tagged()
  @Endpoint('Take back an item that the caller approved, to correct the review', GroundTruthSummary)
  reopen(
    @Ctx() ctx: RequestContext,
    @Param() { item_id: id, ...place }: AssignmentPath,
  ): Promise<GroundTruthSummary> {
    return this.reviews.reopen(ctx, { ...place, id });
  }

  @Post(':dataset/:bucket/:item_id/settle')
  @Roles('curator')
  @Conditional({ required: true })
  @Tagged()
  @Endpoint('Decide on an item whose reviewers differ', GroundTruthSummary)
  settle(
    @Ctx() ctx: RequestContext,
    @Param() { item_id: id, ...place }: AssignmentPath,
    @Body() body: Settlement,
  ): Promise<GroundTruthSummary> {
    return this.reviews.settle(ctx, { ...place, id }, body);
  }
}
