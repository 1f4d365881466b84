import {
  Ctx,
  Endpoint,
  invalidBody,
  type RequestContext,
  Roles,
  StoresNothing,
} from '@assay/platform';
import { planErrors, planExperiment } from '@assay/statistics';
import { Body, Controller, Get, Param, Post, Query } from '@nestjs/common';
import { ApiQuery } from '@nestjs/swagger';
import { PlannedSize, PlanRequest, Results } from './results.dto';
import { ResultsService } from './results.service';

@Controller('api/v1/experiments')
export class ResultsController {
  constructor(private readonly results: ResultsService) {}

  @Get(':name/results')
  @Roles('experimenter')
  @Endpoint('Compare the variants, and say what to do', Results)
  @ApiQuery({
    name: 'segment',
    required: false,
    type: String,
    description: "One of the experiment's `segments`, to split the results by.",
  })
  get(
    @Ctx() ctx: RequestContext,
    @Param('name') name: string,
    @Query('segment') segment?: string,
  ): Promise<Results> {
    return this.results.get(ctx, name, segment);
  }

  @Post('plan')
  @Roles('experimenter')
  @StoresNothing()
  @Endpoint(
    'Say how many units the sequential test needs for an 80% chance of showing an effect',
    PlannedSize,
  )
  plan(@Body() body: PlanRequest): PlannedSize {
    const errors = planErrors(body);
    if (errors.length > 0) throw invalidBody(errors);
    return planExperiment(body);
  }
}
