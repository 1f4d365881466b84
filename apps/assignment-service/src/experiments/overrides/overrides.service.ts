import type { Caller } from '@assay/auth';
import {
  anyText,
  Clock,
  invalidBody,
  type Page,
  type PageQuery,
  readCursor,
  toPage,
} from '@assay/platform';
import { conflict, notFound } from '@assay/problem-details';
import { Injectable } from '@nestjs/common';
import { DataSource, MoreThan } from 'typeorm';
import { Catalog } from '../catalog/catalog';
import type { Experiment } from '../experiments/experiment.entity';
import { getExperiment, lockExperiment } from '../experiments/experiments.queries';
import { recordHistory } from '../history/history-entry.entity';
import { Override } from './override.entity';
import type { OverridePath, OverrideView } from './overrides.dto';

/** Every replica holds them in memory. */
const MAX_OVERRIDES = 1000;

const nameOf = ({ variants }: Experiment, variantId: string | undefined) =>
  variants.find(({ id }) => id === variantId)?.name;

@Injectable()
export class OverridesService {
  constructor(
    private readonly db: DataSource,
    private readonly catalog: Catalog,
    private readonly clock: Clock,
  ) {}

  async list({ tenantId }: Caller, name: string, query: PageQuery): Promise<Page<OverrideView>> {
    const [after = ''] = readCursor(query, anyText) ?? [];
    const experiment = await getExperiment(this.db.manager, tenantId, name);
    const overrides = await this.db.manager.find(Override, {
      where: { experimentKey: experiment.key, unitId: MoreThan(after) },
      order: { unitId: 'ASC' },
      take: query.limit + 1,
    });
    return toPage(
      overrides,
      query,
      ({ unitId }) => [unitId],
      ({ unitId, variantId }) => ({
        unit_id: unitId,
        variant_name: nameOf(experiment, variantId) ?? '',
      }),
    );
  }

  async pin(caller: Caller, path: OverridePath, variantName: string): Promise<OverrideView> {
    await this.set(caller, path, variantName);
    return { unit_id: path.unit_id, variant_name: variantName };
  }

  unpin(caller: Caller, path: OverridePath): Promise<void> {
    return this.set(caller, path, undefined);
  }

  private async set(
    { tenantId, subject }: Caller,
    { name, unit_id: unitId }: OverridePath,
    to: string | undefined,
  ): Promise<void> {
    await this.db.transaction(async (manager) => {
      const experiment = await lockExperiment(manager, tenantId, name);
      const key = { experimentKey: experiment.key, unitId };
      const from = nameOf(experiment, (await manager.findOneBy(Override, key))?.variantId);
      if (to === undefined && from === undefined)
        throw notFound(`The unit "${unitId}" has no override`);
      if (to === from) return;

      if (to === undefined) await manager.delete(Override, key);
      else {
        const variant = experiment.variants.find((candidate) => candidate.name === to);
        if (!variant)
          throw invalidBody([
            {
              field: 'variant_name',
              error: `must be one of: ${experiment.variants.map((each) => each.name).join(', ')}`,
            },
          ]);
        await manager.save(Override, { ...key, variantId: variant.id });
        if ((await manager.countBy(Override, { experimentKey: experiment.key })) > MAX_OVERRIDES)
          throw conflict(`An experiment may have ${MAX_OVERRIDES} overrides`);
      }
      // Other replicas notice a change by the experiment's row.
      const at = this.clock.now();
      await manager.query('UPDATE experiments SET updated_at = $2 WHERE key = $1', [
        experiment.key,
        at,
      ]);
      const changes = [{ field: `overrides.${unitId}`, from: from ?? null, to: to ?? null }];
      await recordHistory(manager, {
        experimentKey: experiment.key,
        at,
        actor: subject,
        action: 'updated',
        changes,
      });
    });
    this.catalog.forget(tenantId);
  }
}
