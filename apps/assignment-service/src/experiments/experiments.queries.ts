import { notFound } from '@assay/problem-details';
import { type EntityManager, type FindOptionsWhere, In, Not } from 'typeorm';
import { Override } from './overrides/override.entity';
import { Experiment, Variant } from './experiment.entity';

/** Experiments by name, each with its variants in order. */
export function findExperiments(
  manager: EntityManager,
  where: FindOptionsWhere<Experiment>,
): Promise<Experiment[]> {
  return manager.find(Experiment, {
    where,
    relations: { variants: true },
    order: { name: 'ASC', variants: { position: 'ASC' } },
  });
}

export async function getExperiment(
  manager: EntityManager,
  tenantId: string,
  name: string,
): Promise<Experiment> {
  const [experiment] = await findExperiments(manager, { tenantId, name });
  if (!experiment) throw notFound(`There is no experiment named "${name}"`);
  return experiment;
}

/** Holds off other changes to the experiment until the transaction ends. */
export async function lockExperiment(
  manager: EntityManager,
  tenantId: string,
  name: string,
): Promise<Experiment> {
  await manager.findOne(Experiment, {
    select: { key: true },
    where: { tenantId, name },
    lock: { mode: 'for_no_key_update' },
  });
  return getExperiment(manager, tenantId, name);
}

async function insertVariants(
  manager: EntityManager,
  experimentKey: number,
  variants: Variant[],
): Promise<void> {
  await manager.insert(
    Variant,
    variants.map((variant) => ({ ...variant, experimentKey })),
  );
}

export async function insertExperiment(
  manager: EntityManager,
  { key, variants, ...columns }: Experiment,
): Promise<Experiment> {
  const { identifiers } = await manager.insert(Experiment, columns);
  const stored = { ...columns, ...(identifiers[0] as { key: number }), variants };
  await insertVariants(manager, stored.key, variants);
  return stored;
}

export async function updateExperiment(
  manager: EntityManager,
  { key, variants, ...columns }: Experiment,
): Promise<void> {
  await manager.update(Experiment, key, columns);
  await manager.delete(Override, {
    experimentKey: key,
    variantId: Not(In(variants.map(({ id }) => id))),
  });
  await manager.delete(Variant, { experimentKey: key });
  await insertVariants(manager, key, variants);
}
