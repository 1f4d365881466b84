import {
  anyText,
  Database,
  etagOf,
  invalidBody,
  type Page,
  type PageQuery,
  readCursor,
  type RequestContext,
  toPage,
  Writes,
} from '@assay/platform';
import { conflict, notFound } from '@assay/problem-details';
import { Injectable } from '@nestjs/common';
import { type EntityManager, MoreThan } from 'typeorm';
import { Experiment } from '../experiment.entity';
import { getExperiment, lockExperiment } from '../experiments.queries';
import { recordHistory } from '../history/changes';
import { Override } from './override.entity';
import type { OverridePath, OverrideView } from './overrides.dto';

/** Every replica holds them in memory. */
const MAX_OVERRIDES = 1000;

const nameOf = ({ variants }: Experiment, variantId: string | undefined) =>
  variants.find(({ id }) => id === variantId)?.name;

const viewOf = (unit_id: string, variant_name = ''): OverrideView => ({
  unit_id,
  variant_name,
  etag: etagOf([unit_id, variant_name]),
});

async function saveOverride(
  db: EntityManager,
  { key: experimentKey, variants }: Experiment,
  unitId: string,
  variantName: string,
): Promise<void> {
  const variant = variants.find(({ name }) => name === variantName);
  if (!variant) {
    const error = `must be one of: ${variants.map(({ name }) => name).join(', ')}`;
    throw invalidBody([{ field: 'variant_name', error }]);
  }
  await db.upsert(Override, { experimentKey, unitId, variantId: variant.id }, [
    'experimentKey',
    'unitId',
  ]);
  if ((await db.countBy(Override, { experimentKey })) > MAX_OVERRIDES)
    throw conflict(`An experiment may have ${MAX_OVERRIDES} overrides`);
}

@Injectable()
export class OverridesService {
  constructor(
    private readonly database: Database,
    private readonly writes: Writes,
  ) {}

  list(ctx: RequestContext, name: string, query: PageQuery): Promise<Page<OverrideView>> {
    const [after = ''] = readCursor(query, anyText) ?? [];
    return this.database.run(ctx, async (db) => {
      const experiment = await getExperiment(db, ctx.tenantId, name);
      const overrides = await db.find(Override, {
        where: { experimentKey: experiment.key, unitId: MoreThan(after) },
        order: { unitId: 'ASC' },
        take: query.limit + 1,
      });
      return toPage(
        overrides,
        query,
        ({ unitId }) => [unitId],
        ({ unitId, variantId }) => viewOf(unitId, nameOf(experiment, variantId)),
      );
    });
  }

  async pin(ctx: RequestContext, path: OverridePath, variantName: string): Promise<OverrideView> {
    await this.set(ctx, path, variantName);
    return viewOf(path.unit_id, variantName);
  }

  unpin(ctx: RequestContext, path: OverridePath): Promise<void> {
    return this.set(ctx, path, undefined);
  }

  private set(
    ctx: RequestContext,
    { name, unit_id: unitId }: OverridePath,
    to: string | undefined,
  ): Promise<void> {
    return this.writes.run(ctx, async (write) => {
      const { db, tenantId, now } = write;
      const experiment = await lockExperiment(db, tenantId, name);
      const key = { experimentKey: experiment.key, unitId };
      const from = nameOf(experiment, (await db.findOneBy(Override, key))?.variantId);
      if (to === undefined && from === undefined)
        throw notFound(`The unit "${unitId}" has no override`);
      write.checkVersion('override', from && viewOf(unitId, from).etag);
      if (to === from) return;

      if (to === undefined) await db.delete(Override, key);
      else await saveOverride(db, experiment, unitId, to);
      // Other replicas notice a change by the experiment's row.
      await db.update(Experiment, experiment.key, { updatedAt: now });
      const changes = [{ field: `overrides.${unitId}`, from: from ?? null, to: to ?? null }];
      await recordHistory(write, experiment, { action: 'updated', changes });
    });
  }
}
