import type { Caller } from '@assay/auth';
import { CurrentCaller, Endpoint, type Page, Roles } from '@assay/platform';
import { Body, Controller, Get, Param, Patch, Post, Query } from '@nestjs/common';
import {
  ExperimentChange,
  ExperimentPage,
  ExperimentQuery,
  ExperimentView,
  NewExperiment,
  WriteQuery,
} from './experiments.dto';
import { ExperimentsService } from './experiments.service';

@Controller('api/v1/experiments')
export class ExperimentsController {
  constructor(private readonly experiments: ExperimentsService) {}

  @Post()
  @Roles('experimenter')
  @Endpoint('Create an experiment', ExperimentView, 201)
  create(
    @CurrentCaller() caller: Caller,
    @Body() body: NewExperiment,
    @Query() query: WriteQuery,
  ): Promise<ExperimentView> {
    return this.experiments.create(caller, body, query);
  }

  @Get()
  @Roles('experimenter')
  @Endpoint('List experiments by name', ExperimentPage)
  list(
    @CurrentCaller() caller: Caller,
    @Query() query: ExperimentQuery,
  ): Promise<Page<ExperimentView>> {
    return this.experiments.list(caller, query);
  }

  @Get(':name')
  @Roles('experimenter')
  @Endpoint('Read an experiment', ExperimentView)
  get(@CurrentCaller() caller: Caller, @Param('name') name: string): Promise<ExperimentView> {
    return this.experiments.get(caller, name);
  }

  @Patch(':name')
  @Roles('experimenter')
  @Endpoint('Change an experiment; variants are matched by name', ExperimentView)
  update(
    @CurrentCaller() caller: Caller,
    @Param('name') name: string,
    @Body() body: ExperimentChange,
    @Query() query: WriteQuery,
  ): Promise<ExperimentView> {
    return this.experiments.update(caller, name, body, query);
  }

  @Post(':name/activate')
  @Roles('experimenter')
  @Endpoint('Start a draft, or resume a paused experiment', ExperimentView)
  activate(@CurrentCaller() caller: Caller, @Param('name') name: string): Promise<ExperimentView> {
    return this.experiments.transition(caller, name, 'activate');
  }

  @Post(':name/pause')
  @Roles('experimenter')
  @Endpoint('Pause an active experiment', ExperimentView)
  pause(@CurrentCaller() caller: Caller, @Param('name') name: string): Promise<ExperimentView> {
    return this.experiments.transition(caller, name, 'pause');
  }

  @Post(':name/complete')
  @Roles('experimenter')
  @Endpoint('End an experiment for good', ExperimentView)
  complete(@CurrentCaller() caller: Caller, @Param('name') name: string): Promise<ExperimentView> {
    return this.experiments.transition(caller, name, 'complete');
  }
}
