import { Ctx, type RequestContext, Endpoint, Roles } from '@assay/platform';
import { Controller, Get, Param } from '@nestjs/common';
import { Results } from './results.dto';
import { ResultsService } from './results.service';

@Controller('api/v1/experiments/:name/results')
export class ResultsController {
  constructor(private readonly results: ResultsService) {}

  @Get()
  @Roles('experimenter')
  @Endpoint('Compare the variants, and say what to do', Results)
  get(@Ctx() ctx: RequestContext, @Param('name') name: string): Promise<Results> {
    return this.results.get(ctx, name);
  }
}
