import type { UnitType } from '@assay/events';
import { RunningSums } from '@assay/statistics';
import type { Meter } from './measuring';
import { isAnalysed, type Participation, type Place } from './participation';
import type { Plan } from './plan';

/**
 * A cell holds the units that share a variant, an allocation period and a label. With an empty
 * `segment` the label is their day of entry; otherwise it is their value for that key, or empty.
 */
export interface CellKey {
  segment: string;
  label: string;
  variantId: string;
  period: number;
}

/** Units that the results warn of, by the reason. */
export type Oddity =
  | 'mixed'
  | 'too_busy'
  | 'unknown_variant'
  | 'joint'
  | 'loose_links'
  | 'stray_scores'
  | `foreign_${UnitType}`;

export interface CellFigures {
  oddities: Partial<Record<Oddity, number>>;
  /** A few examples. */
  unknownVariantIds: string[];
  /** For each measure. */
  events: number[];
  sums: string[][];
}

export interface StoredCell extends CellKey {
  units: number;
  figures: CellFigures;
}

/** The figures of some units, to which units can be added and from which they can be taken. */
export class Figures {
  units = 0;
  readonly oddities: CellFigures['oddities'] = {};
  unknownVariantIds: string[] = [];
  readonly events: number[] = [];
  private readonly sums: RunningSums[] = [];

  static of(cells: Pick<StoredCell, 'units' | 'figures'>[]): Figures {
    return cells.reduce((total, cell) => total.include(cell), new Figures());
  }

  sumsOf(measure: number): RunningSums {
    return (this.sums[measure] ??= RunningSums.from());
  }

  note(oddity: Oddity, count: number): void {
    this.oddities[oddity] = (this.oddities[oddity] ?? 0) + count;
  }

  noteUnknown(ids: string[]): void {
    if (ids.length > 0)
      this.unknownVariantIds = [...new Set([...this.unknownVariantIds, ...ids])].sort().slice(0, 3);
  }

  addEvents(measure: number, count: number): void {
    this.events[measure] = (this.events[measure] ?? 0) + count;
  }

  include({ units, figures }: Pick<StoredCell, 'units' | 'figures'>): this {
    this.units += units;
    for (const [oddity, count] of Object.entries(figures.oddities))
      this.note(oddity as Oddity, count);
    this.noteUnknown(figures.unknownVariantIds);
    figures.events.forEach((count, measure) => this.addEvents(measure, count));
    figures.sums.forEach((sums, measure) => this.sumsOf(measure).merge(RunningSums.from(sums)));
    return this;
  }

  stored(): Pick<StoredCell, 'units' | 'figures'> {
    const { units, oddities, unknownVariantIds } = this;
    const events = Array.from(this.events, (_, measure) => this.events[measure] ?? 0);
    const sums = Array.from(this.sums, (_, measure) => this.sumsOf(measure).toJSON());
    return { units, figures: { oddities, unknownVariantIds, events, sums } };
  }
}

/** For the oddities of a unit that has not entered. */
const NOWHERE: CellKey = { segment: '', label: '', variantId: '', period: 0 };

const idOf = ({ segment, label, variantId, period }: CellKey) =>
  `${variantId} ${period} ${segment}\0${label}`;

/** What some units' changes do to the cells of one tally. */
export class CellChanges {
  private readonly cells = new Map<string, { key: CellKey; figures: Figures }>();

  constructor(private readonly plan: Plan) {}

  get keys(): CellKey[] {
    return [...this.cells.values()].map(({ key }) => key);
  }

  /** Assignments count as units without events, unless units must be exposed to take part. */
  addAssigned(place: Place, count: number): void {
    if (!this.plan.population.exposure)
      for (const figures of this.at(place)) figures.units += count;
  }

  /** With `sign` -1, takes back exactly what was added for the same participation. */
  addUnit(participation: Participation, meters: Meter[], sign: 1 | -1): void {
    const { replaces, entry, leftOut, unknownVariantId, foreignType } = participation;
    if (replaces) this.addAssigned(replaces, -sign);
    if (leftOut === 'tester') return;
    if (foreignType) this.cell(NOWHERE).note(`foreign_${foreignType}`, sign);
    if (!entry) return;

    const cells = this.at(entry.place);
    const [overall] = cells;
    if (leftOut) overall.note(leftOut, sign);
    if (participation.isJoint) overall.note('joint', sign);
    if (participation.hasLooseLinks) overall.note('loose_links', sign);
    if (participation.hasStrayScores) overall.note('stray_scores', sign);
    if (unknownVariantId) {
      overall.note('unknown_variant', sign);
      overall.noteUnknown([unknownVariantId]);
    }
    if (!isAnalysed(participation)) return;
    for (const figures of cells) figures.units += sign;
    entry.totals.forEach((totals, measure) => {
      const unit = (meters[measure] as Meter).unitOf(totals, entry.before?.[measure]);
      if (!unit.contributes && unit.preX === 0 && unit.preY === 0) return;
      for (const figures of cells) {
        figures.addEvents(measure, sign * totals[0]);
        figures.sumsOf(measure).add(unit, sign);
      }
    });
  }

  /** The cells as they are to be stored, given those of them that exist. Call it once. */
  appliedTo(existing: StoredCell[]): StoredCell[] {
    for (const cell of existing) this.cell(cell).include(cell);
    return [...this.cells.values()].map(({ key, figures }) => ({ ...key, ...figures.stored() }));
  }

  private at({ variantId, period, day, segments }: Place): [Figures, ...Figures[]] {
    const labelOf = (key: string) => (Object.hasOwn(segments, key) ? (segments[key] ?? '') : '');
    return [
      this.cell({ segment: '', label: day, variantId, period }),
      ...this.plan.segments.map((segment) =>
        this.cell({ segment, label: labelOf(segment), variantId, period }),
      ),
    ];
  }

  private cell(key: CellKey): Figures {
    const id = idOf(key);
    let cell = this.cells.get(id);
    if (!cell) {
      const { segment, label, variantId, period } = key;
      cell = { key: { segment, label, variantId, period }, figures: new Figures() };
      this.cells.set(id, cell);
    }
    return cell.figures;
  }
}
