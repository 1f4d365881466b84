import type { Caller } from '@assay/auth';
import { CurrentCaller, CurrentTrace, Endpoint, Roles, type Trace } from '@assay/platform';
import { Body, Controller, Get, Headers, Param, Post, Put } from '@nestjs/common';
import { ApiHeader, ApiResponse } from '@nestjs/swagger';
import { ETAG_HEADER, ItemEndpoint } from '../items/item-endpoint';
import { GroundTruthSummary } from '../items/items.dto';
import {
  Assignee,
  AssignmentPath,
  AssignmentSummary,
  ClaimRequest,
  ClaimResult,
  Review,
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
  mine(@CurrentCaller() caller: Caller): Promise<AssignmentSummary[]> {
    return this.claims.mine(caller);
  }

  @Post('self-serve')
  @Roles('sme', 'curator')
  @Endpoint('Claim items to review', ClaimResult)
  claim(
    @CurrentCaller() caller: Caller,
    @Body() body: ClaimRequest,
    @CurrentTrace() trace: Trace,
  ): Promise<ClaimResult> {
    return this.claims.claim(caller, body, trace);
  }

  @Put(':dataset/:bucket/:item_id')
  @Roles('sme', 'curator')
  @ItemEndpoint('Approve, save, skip or delete an item that the caller holds', GroundTruthSummary)
  @ApiHeader({ name: 'If-Match', required: true })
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
    @CurrentCaller() caller: Caller,
    @Param() { item_id: id, ...place }: AssignmentPath,
    @Headers('If-Match') ifMatch: string | undefined,
    @Body() body: Review,
    @CurrentTrace() trace: Trace,
  ): Promise<GroundTruthSummary> {
    return this.reviews.review({ caller, address: { ...place, id }, ifMatch, trace }, body);
  }

  @Post(':dataset/:bucket/:item_id/assign')
  @Roles('curator')
  @ItemEndpoint('Give an item to a reviewer, reopening it as a draft', GroundTruthSummary)
  @ApiHeader({ name: 'If-Match', required: false })
  assign(
    @CurrentCaller() caller: Caller,
    @Param() { item_id: id, ...place }: AssignmentPath,
    @Headers('If-Match') ifMatch: string | undefined,
    @Body() { userId }: Assignee,
    @CurrentTrace() trace: Trace,
  ): Promise<GroundTruthSummary> {
    return this.reviews.assign({ caller, address: { ...place, id }, ifMatch, trace }, userId);
  }
}
