import type { Caller } from '@assay/auth';
import { CurrentCaller, Endpoint, Roles } from '@assay/platform';
import { Controller, Get, Param } from '@nestjs/common';
import { Results } from './results.dto';
import { ResultsService } from './results.service';

@Controller('api/v1/experiments/:name/results')
export class ResultsController {
  constructor(private readonly results: ResultsService) {}

  @Get()
  @Roles('experimenter')
  @Endpoint('Compare the variants, and say what to do', Results)
  get(@CurrentCaller() caller: Caller, @Param('name') name: string): Promise<Results> {
    return this.results.get(caller, name);
  }
}
