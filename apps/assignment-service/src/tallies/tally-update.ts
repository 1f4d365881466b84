import { groupBy } from '@assay/platform';
import { type EntityManager, In } from 'typeorm';
import type { Experiment } from '../experiments/experiment.entity';
import { endOf } from '../experiments/timeline';
import { People } from '../people/people';
import { CellChanges } from './cells';
import { factsOf, type UnitFact } from './facts.queries';
import type { Fact } from './measuring';
import {
  type Participation,
  ParticipationRules,
  type Standing,
  type ValueSink,
} from './participation';
import { Parties, type Party } from './parties';
import { type Tally, TallyUnit } from './tallies.entities';
import {
  type AssignedCount,
  saveCells,
  saveUnits,
  saveValues,
  type UnitRecord,
  type ValueRow,
} from './tallies.queries';

/**
 * Changes to one tally, under its tenant's lock. Each unit's old share is taken out of the cells
 * and its new one put in, so the cost never depends on the size of the experiment.
 */
export class TallyUpdate {
  private readonly rules: ParticipationRules;
  private readonly cells: CellChanges;
  private readonly parties: Parties;
  private readonly saved: { unitId: string; participation: Participation }[] = [];
  private readonly removed: string[] = [];
  private readonly values: ValueRow[] = [];
  private readonly recounted: string[] = [];

  constructor(
    private readonly db: EntityManager,
    private readonly experiment: Experiment,
    private readonly tally: Tally,
    people = new People(db, experiment.tenantId, endOf(experiment)),
  ) {
    this.parties = new Parties(db, experiment, tally.plan.population.unitTypes, people);
    this.rules = new ParticipationRules(tally.plan, experiment);
    this.cells = new CellChanges(tally.plan);
  }

  addAssigned(counts: AssignedCount[]): this {
    for (const { count, ...place } of counts) if (count !== 0) this.cells.addAssigned(place, count);
    return this;
  }

  /** Takes in facts that are not stored yet. Most only add to their unit's totals. */
  async addFacts(arriving: UnitFact[]): Promise<this> {
    const { parties, rules } = this;
    await parties.load(arriving.map(({ unitId }) => unitId));
    const byRow = groupBy(
      arriving.map((fact) => parties.led(fact)),
      ({ unitId }) => unitId,
    );
    await parties.load([...byRow.keys()]);
    const rows = [...byRow].map(([id, facts]) => {
      const party = parties.partyOf(id);
      const standing = this.standingOf(party, facts);
      const current = this.currentOf(party.record);
      const isQuick =
        current &&
        standing.wasTester === Boolean(current.wasTester) &&
        facts.every((fact) => rules.canAdd(current, standing, fact));
      return { id, facts, party, standing, current: isQuick ? current : null };
    });
    const toRecount = new Set(
      parties.rowsAround(rows.flatMap(({ id, current }) => (current ? [] : id))),
    );
    for (const { id, facts, party, standing, current } of rows) {
      if (!current || toRecount.has(id)) continue;
      this.replace(party.record, (sink) => {
        for (const fact of facts) rules.add(current, standing, fact, sink);
        return current;
      });
    }
    return this.evaluate([...toRecount], byRow);
  }

  /** Counts the units, and those that they are linked to, again from their stored facts. */
  async recount(unitIds: string[]): Promise<this> {
    await this.parties.load(unitIds);
    return this.evaluate(this.parties.rowsAround(unitIds));
  }

  async save(): Promise<void> {
    const { db, tally, removed } = this;
    const { experimentKey } = tally;
    await saveUnits(db, tally, this.saved);
    if (removed.length > 0) await db.delete(TallyUnit, { experimentKey, unitId: In(removed) });
    await saveValues(db, experimentKey, this.values, this.recounted);
    await saveCells(db, tally, this.cells);
  }

  private async evaluate(ids: string[], unstored = new Map<string, UnitFact[]>()): Promise<this> {
    const { db, experiment, parties } = this;
    const { measures, segments } = this.tally.plan;
    const needsContext = segments.length > 0 || measures.some(({ filter }) => filter);
    const hasQuantile = measures.some(({ kind }) => kind === 'quantile');
    await parties.load(ids);
    const wanted = ids.map((id) => parties.partyOf(id));
    for await (const page of factsOf(db, experiment.tenantId, wanted, needsContext)) {
      for (const [party, stored] of page) {
        const { record } = party;
        const added = unstored.get(record.unitId) ?? [];
        const own = parties.factsFor(party, stored);
        // An earlier generation may have had a quantile, where this one has none.
        if (record.participation && (hasQuantile || !this.currentOf(record)))
          this.recounted.push(record.unitId);
        this.replace(record, (sink) =>
          this.rules.evaluate(this.standingOf(party, added), own.concat(added), sink),
        );
      }
    }
    return this;
  }

  private replace(unit: UnitRecord, workOut: (sink: ValueSink) => Participation | undefined): void {
    const { unitId } = unit;
    const { meters } = this.rules;
    const current = this.currentOf(unit);
    if (current) this.cells.addUnit(current, meters, -1);

    const values: number[][] = [];
    const participation = workOut((measure, value) => (values[measure] ??= []).push(value));
    if (!participation) {
      if (unit.participation) this.removed.push(unitId);
      return;
    }
    this.cells.addUnit(participation, meters, 1);
    this.saved.push({ unitId, participation });
    const place = participation.entry?.place;
    if (place)
      values.forEach((observed, measure) =>
        this.values.push({ ...place, unitId, measure, observed }),
      );
  }

  /** What the unit has added to this generation's cells, if it has. */
  private currentOf({ generation, participation }: UnitRecord): Participation | null {
    return generation === this.tally.generation ? participation : null;
  }

  private standingOf({ standing }: Party, arriving: Fact[]): Standing {
    const { hasOverride, assigned } = standing;
    const isTesting = hasOverride && arriving.some((fact) => this.rules.isRelated(fact, assigned));
    return isTesting ? { ...standing, wasTester: true } : standing;
  }
}
