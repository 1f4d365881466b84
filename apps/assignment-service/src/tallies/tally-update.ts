import { type EntityManager, In } from 'typeorm';
import type { Experiment } from '../experiments/experiment.entity';
import { CellChanges } from './cells';
import { factsOf } from './facts.queries';
import type { Fact } from './measuring';
import {
  type Participation,
  ParticipationRules,
  type Standing,
  type ValueSink,
} from './participation';
import { type Tally, TallyUnit } from './tallies.entities';
import {
  type AssignedCount,
  findUnits,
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
  private readonly saved: { unitId: string; participation: Participation }[] = [];
  private readonly removed: string[] = [];
  private readonly values: ValueRow[] = [];
  private readonly recounted: string[] = [];

  constructor(
    private readonly db: EntityManager,
    private readonly experiment: Experiment,
    private readonly tally: Tally,
  ) {
    this.rules = new ParticipationRules(tally.plan, experiment);
    this.cells = new CellChanges(tally.plan);
  }

  addAssigned(counts: AssignedCount[]): this {
    for (const { count, ...place } of counts) if (count !== 0) this.cells.addAssigned(place, count);
    return this;
  }

  /** Takes in facts that are not stored yet. Most only add to their unit's totals. */
  async addFacts(byUnit: Map<string, Fact[]>): Promise<this> {
    const toRecount: UnitRecord[] = [];
    for (const unit of await findUnits(this.db, this.experiment, [...byUnit.keys()])) {
      const facts = byUnit.get(unit.unitId) ?? [];
      const standing = this.standingOf(unit, facts);
      const current = this.currentOf(unit);
      const isQuick =
        current &&
        standing.wasTester === Boolean(current.wasTester) &&
        facts.every((fact) => this.rules.canAdd(current, standing, fact));
      if (!isQuick) toRecount.push(unit);
      else
        this.replace(unit, (sink) => {
          for (const fact of facts) this.rules.add(current, standing, fact, sink);
          return current;
        });
    }
    return this.evaluate(toRecount, byUnit);
  }

  /** Counts the units again from their stored facts. */
  async recount(unitIds: string[]): Promise<this> {
    if (unitIds.length === 0) return this;
    return this.evaluate(await findUnits(this.db, this.experiment, [...new Set(unitIds)]));
  }

  async save(): Promise<void> {
    const { db, tally, removed } = this;
    const { experimentKey } = tally;
    await saveUnits(db, tally, this.saved);
    if (removed.length > 0) await db.delete(TallyUnit, { experimentKey, unitId: In(removed) });
    await saveValues(db, experimentKey, this.values, this.recounted);
    await saveCells(db, tally, this.cells);
  }

  private async evaluate(units: UnitRecord[], unstored = new Map<string, Fact[]>()): Promise<this> {
    const { measures, segments } = this.tally.plan;
    const byId = new Map(units.map((unit) => [unit.unitId, unit]));
    const needsContext = segments.length > 0 || measures.some(({ filter }) => filter);
    const hasQuantile = measures.some(({ kind }) => kind === 'quantile');
    for await (const page of factsOf(
      this.db,
      this.experiment.tenantId,
      [...byId.keys()],
      needsContext,
    )) {
      for (const [unitId, stored] of page) {
        const unit = byId.get(unitId) as UnitRecord;
        const added = unstored.get(unitId) ?? [];
        // An earlier generation may have had a quantile, where this one has none.
        if (unit.participation && (hasQuantile || !this.currentOf(unit)))
          this.recounted.push(unitId);
        this.replace(unit, (sink) =>
          this.rules.evaluate(this.standingOf(unit, added), stored.concat(added), sink),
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

  private standingOf(
    { assigned, released, hasOverride, participation }: UnitRecord,
    arriving: Fact[],
  ): Standing {
    const isTesting = hasOverride && arriving.some((fact) => this.rules.isRelated(fact, assigned));
    return {
      assigned,
      released,
      hasOverride,
      wasTester: isTesting || participation?.wasTester === true,
    };
  }
}
