import { groupBy } from '@assay/platform';
import { type EntityManager, In } from 'typeorm';
import type { Experiment } from '../experiments/experiment.entity';
import type { People } from '../people/people';
import type { UnitFact } from './facts.queries';
import { looksBack } from './plan';
import { Tally } from './tallies.entities';
import { findMemberships, queueUnits } from './tallies.queries';
import { TallyUpdate } from './tally-update';

/** For each experiment's key, the ids of the units whose facts may have a bearing on it. */
async function unitsConcerned(
  db: EntityManager,
  facts: UnitFact[],
  people: People,
  keys: number[],
  tallies: Tally[],
): Promise<Map<number, Set<string>>> {
  const ids = people.withLinked(facts.map(({ unitId }) => unitId));
  const talliedIn = tallies
    .filter(({ experimentKey, plan }) => keys.includes(experimentKey) && looksBack(plan))
    .map(({ experimentKey }) => experimentKey);
  const memberships = await findMemberships(db, ids, { assignedIn: keys, talliedIn });
  const byKey = groupBy(memberships, ({ key }) => key);
  const units = new Map(
    keys.map((key) => [key, new Set(byKey.get(key)?.map(({ unitId }) => unitId))]),
  );
  for (const { unitId, named } of facts)
    for (const key in named) units.get(Number(key))?.add(unitId);
  return units;
}

/** Adds the facts to the tallies of experiments that go by the same links. */
export async function countFacts(
  db: EntityManager,
  facts: UnitFact[],
  people: People,
  experiments: Experiment[],
): Promise<void> {
  const keys = experiments.map(({ key }) => key);
  const tallies = await db.findBy(Tally, { experimentKey: In(keys) });
  await people.load(facts.map(({ unitId }) => unitId));
  const concerned = await unitsConcerned(db, facts, people, keys, tallies);
  for (const experiment of experiments) {
    const ids = concerned.get(experiment.key);
    if (!ids?.size) continue;
    const tally = tallies.find(({ experimentKey }) => experimentKey === experiment.key);
    const all = new Set(people.withLinked([...ids]));
    const own = facts.filter(({ unitId }) => all.has(unitId));
    if (tally) await (await new TallyUpdate(db, experiment, tally, people).addFacts(own)).save();
    // Starting a tally counts every assignment, which must not hold up the other tenants.
    else await queueUnits(db, experiment.key, [...ids]);
  }
}
