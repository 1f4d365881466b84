import type { Caller } from '@assay/auth';
import { Clock } from '@assay/platform';
import { Injectable } from '@nestjs/common';
import { DataSource } from 'typeorm';
import type { Experiment } from '../experiments/experiment.entity';
import { getExperiment } from '../experiments/experiments.queries';
import { analyse } from './analysis';
import type { Results } from './results.dto';
import { readCells, unknownVariantIds } from './results.queries';

@Injectable()
export class ResultsService {
  constructor(
    private readonly db: DataSource,
    private readonly clock: Clock,
  ) {}

  async get({ tenantId }: Caller, name: string): Promise<Results> {
    return this.of(await getExperiment(this.db.manager, tenantId, name));
  }

  async of(experiment: Experiment): Promise<Results> {
    // A period that began since the experiment was read has no allocation to be judged by.
    const cells = (await readCells(this.db, experiment.key, experiment.metrics)).filter(
      ({ period }) => period < experiment.periods.length,
    );
    const unknownIds = cells.some((cell) => cell.unknown_variants > 0)
      ? await unknownVariantIds(this.db, experiment.key)
      : [];
    return analyse(experiment, cells, unknownIds, this.clock.nowMs());
  }
}
