import { isJsonObject } from '@assay/config-validation';
import {
  Conditional,
  Ctx,
  Endpoint,
  ManagementWrite,
  type Page,
  quickCheck,
  type RequestContext,
  Roles,
  Tagged,
} from '@assay/platform';
import { Body, Controller, Get, Param, Patch, Post, Query } from '@nestjs/common';
import { ApiBody } from '@nestjs/swagger';
import {
  Completion,
  ExperimentChange,
  ExperimentPage,
  ExperimentQuery,
  ExperimentView,
  NewExperiment,
} from './experiments.dto';
import { ExperimentsService } from './experiments.service';

const readCompletion = quickCheck(Completion);

/** Version 1 took any body here and read none, so other fields are still passed over. */
const winnerIn = (body: unknown) => (isJsonObject(body) ? readCompletion(body).winner : undefined);

@Controller('api/v1/experiments')
export class ExperimentsController {
  constructor(private readonly experiments: ExperimentsService) {}

  @Post()
  @Roles('experimenter')
  @ManagementWrite()
  @Tagged()
  @Endpoint('Create an experiment', ExperimentView, 201)
  create(@Ctx() ctx: RequestContext, @Body() body: NewExperiment): Promise<ExperimentView> {
    return this.experiments.create(ctx, body);
  }

  @Get()
  @Roles('experimenter')
  @Endpoint('List experiments by name', ExperimentPage)
  list(@Ctx() ctx: RequestContext, @Query() query: ExperimentQuery): Promise<Page<ExperimentView>> {
    return this.experiments.list(ctx, query);
  }

  @Get(':name')
  @Roles('experimenter')
  @Tagged()
  @Endpoint('Read an experiment', ExperimentView)
  get(@Ctx() ctx: RequestContext, @Param('name') name: string): Promise<ExperimentView> {
    return this.experiments.get(ctx, name);
  }

  @Patch(':name')
  @Roles('experimenter')
  @Conditional()
  @Tagged()
  @Endpoint('Change an experiment; variants are matched by name', ExperimentView)
  update(
    @Ctx() ctx: RequestContext,
    @Param('name') name: string,
    @Body() body: ExperimentChange,
  ): Promise<ExperimentView> {
    return this.experiments.update(ctx, name, body);
  }

  @Post(':name/activate')
  @Roles('experimenter')
  @Conditional()
  @Tagged()
  @Endpoint('Start a draft, or resume a paused experiment', ExperimentView)
  activate(@Ctx() ctx: RequestContext, @Param('name') name: string): Promise<ExperimentView> {
    return this.experiments.transition(ctx, name, 'activate');
  }

  @Post(':name/pause')
  @Roles('experimenter')
  @Conditional()
  @Tagged()
  @Endpoint('Pause an active experiment', ExperimentView)
  pause(@Ctx() ctx: RequestContext, @Param('name') name: string): Promise<ExperimentView> {
    return this.experiments.transition(ctx, name, 'pause');
  }

  @Post(':name/complete')
  @Roles('experimenter')
  @Conditional()
  @Tagged()
  @Endpoint(
    'End an experiment for good, and give every unit the winner if there is one',
    ExperimentView,
  )
  @ApiBody({ type: Completion, required: false })
  complete(
    @Ctx() ctx: RequestContext,
    @Param('name') name: string,
    @Body() body: unknown,
  ): Promise<ExperimentView> {
    return this.experiments.transition(ctx, name, 'complete', { winner: winnerIn(body) });
  }
}
