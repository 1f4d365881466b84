import { groupBy } from '@assay/platform';
import type { EntityManager } from 'typeorm';
import type { Experiment } from '../experiments/experiment.entity';
import { endOf } from '../experiments/timeline';
import { People } from '../people/people';
import { findMemberships, queueUnits } from './tallies.queries';

/** Beside the people of these ids, those with whom they share a device, who may gain or lose it. */
async function around(people: People, ids: string[]): Promise<People> {
  await people.load(ids);
  return people.load([...people.seen]);
}

/**
 * Makes a change to the links of these ids, and has all counted again whose person it may alter.
 * A completed experiment goes by the links that were stated before its end.
 */
export async function relink(
  db: EntityManager,
  tenantId: string,
  experiments: Experiment[],
  ids: string[],
  change: () => Promise<unknown>,
): Promise<void> {
  const views = [];
  for (const [end, sharing] of groupBy(experiments, endOf)) {
    const keys = sharing.map(({ key }) => key);
    views.push({ end, keys, before: await around(new People(db, tenantId, end), ids) });
  }
  await change();
  for (const { end, keys, before } of views) {
    const after = await around(new People(db, tenantId, end), ids);
    const near = [...new Set([...before.seen, ...after.seen])];
    const rows = await findMemberships(db, near, { assignedIn: keys, talliedIn: keys });
    // An id that leaves a person has no row yet, so it is queued with the one that has.
    for (const [key, own] of groupBy(rows, (row) => row.key))
      await queueUnits(db, key, before.withLinked(own.map(({ unitId }) => unitId)));
  }
}
