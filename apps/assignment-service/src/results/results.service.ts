import { Clock, Database, type RequestContext } from '@assay/platform';
import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import type { Experiment } from '../experiments/experiment.entity';
import { getExperiment } from '../experiments/experiments.queries';
import { analyse } from './analysis';
import type { Results } from './results.dto';
import { readCells, unknownVariantIds } from './results.queries';

@Injectable()
export class ResultsService {
  constructor(
    private readonly database: Database,
    private readonly clock: Clock,
  ) {}

  get(ctx: RequestContext, name: string): Promise<Results> {
    return this.database.heavy(ctx, async (db) =>
      this.of(db, await getExperiment(db, ctx.tenantId, name)),
    );
  }

  async of(db: EntityManager, experiment: Experiment): Promise<Results> {
    // A period that began since the experiment was read has no allocation to be judged by.
    const cells = (await readCells(db, experiment.key, experiment.metrics)).filter(
      ({ period }) => period < experiment.periods.length,
    );
    const unknownIds = cells.some((cell) => cell.unknown_variants > 0)
      ? await unknownVariantIds(db, experiment.key)
      : [];
    return analyse(experiment, cells, unknownIds, this.clock.nowMs());
  }
}
