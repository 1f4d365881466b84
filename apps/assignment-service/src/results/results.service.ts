import { Clock, Database, type RequestContext, type TenantOrigin } from '@assay/platform';
import { invalid } from '@assay/problem-details';
import { Injectable } from '@nestjs/common';
import type { Experiment } from '../experiments/experiment.entity';
import { getExperiment } from '../experiments/experiments.queries';
import { TallyBuilder } from '../tallies/tally-builder';
import { TallyReader } from '../tallies/tally-reader';
import { analyse, resultsOf } from './analysis';
import type { Analysis } from './metric-analysis';
import type { Results } from './results.dto';

function checkSegment({ segments }: Experiment, segment: string | undefined): void {
  if (segment === undefined || segments.includes(segment)) return;
  const error =
    segments.length > 0
      ? `must be one of: ${segments.join(', ')}`
      : "must first be added to the experiment's segments";
  throw invalid('Invalid request parameters', [{ field: 'segment', error }]);
}

@Injectable()
export class ResultsService {
  constructor(
    private readonly database: Database,
    private readonly builder: TallyBuilder,
    private readonly reader: TallyReader,
    private readonly clock: Clock,
  ) {}

  async get(ctx: RequestContext, name: string, segment?: string): Promise<Results> {
    const experiment = await this.database.run(ctx, (db) => getExperiment(db, ctx.tenantId, name));
    checkSegment(experiment, segment);
    await this.builder.catchUp(ctx, experiment);
    const reading = await this.reader.read(ctx, experiment, segment);
    return resultsOf(experiment, reading, segment, this.clock.nowMs());
  }

  async analyse(origin: TenantOrigin, experiment: Experiment): Promise<Analysis> {
    return analyse(experiment, await this.reader.read(origin, experiment));
  }
}
