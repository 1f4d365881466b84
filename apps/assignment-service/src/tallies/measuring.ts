// What events add up to under one measure.
import { compileCondition } from '@assay/conditions';
import type { UnitType } from '@assay/events';
import { judgedUnit, type UnitTotals } from '@assay/statistics';
import { type Measure, needsOnlyTotals } from './plan';
import { pairScores } from './scores';

/** What is kept of an event. Times are milliseconds since the epoch. */
export interface Fact {
  unitType: UnitType;
  eventType: string;
  time: number;
  receivedAt: number;
  /** The variant ids that it named, by experiment key. */
  named: Record<string, string[]> | null;
  metrics: Record<string, number> | null;
  context: Record<string, unknown> | null;
  /** The answer that it is about. */
  answerId?: string | null;
  revision?: number | null;
  /** Only while it arrives: another fact about the same answer bears on how it counts. */
  hasRival?: true;
}

/**
 * A unit's events under one measure, and for a ratio those of its denominator. For a judged measure,
 * the second half is its reviewed answers, and the sum of expert − judge over them.
 */
export type Totals = [
  events: number,
  sum: number,
  denominatorEvents: number,
  denominatorSum: number,
];

/** Version 1's totals. A figure is an event type, or a type and a field on two lines. */
export interface Figures {
  figures: string[];
  counts: number[];
  sums: number[];
}

/** Beyond this, squares overflow a double. */
const MAX_MAGNITUDE = 1e100;

export const noTotals = (): Totals => [0, 0, 0, 0];

/** What the event is worth: its field, or 1 where events are counted. */
function valueOf(
  fact: Fact,
  { event_type, field }: Pick<Measure, 'event_type' | 'field'>,
): number | undefined {
  if (fact.eventType !== event_type) return undefined;
  if (field == null) return 1;
  const value = fact.metrics?.[field];
  return typeof value === 'number' && Math.abs(value) <= MAX_MAGNITUDE ? value : undefined;
}

export class Meter {
  private readonly matches: ((context: Record<string, unknown>) => boolean) | undefined;

  constructor(readonly measure: Measure) {
    this.matches = measure.filter ? compileCondition({ ...measure.filter }) : undefined;
  }

  /** Adds events of which none replaces another. `sink` gets the value of each that has one. */
  addAll(totals: Totals, facts: Fact[], sink?: (value: number) => void): void {
    if (this.measure.kind === 'judged') {
      this.addScores(totals, facts);
      return;
    }
    for (const fact of facts) {
      const value = this.add(totals, fact);
      if (value !== undefined) sink?.(value);
    }
  }

  private addScores(totals: Totals, facts: Fact[]): void {
    const { field, unscored } = this.measure;
    const scoreOf = (fact: Fact, event_type: string) => valueOf(fact, { event_type, field });
    for (const { judge, expert, isReviewed } of pairScores(facts, scoreOf)) {
      if (unscored && !(isReviewed && expert === undefined)) continue;
      totals[0]++;
      totals[1] += judge;
      if (expert === undefined) continue;
      totals[2]++;
      totals[3] += expert - judge;
    }
  }

  private add(totals: Totals, fact: Fact): number | undefined {
    const { kind, cap, denominator } = this.measure;
    const below = denominator ? valueOf(fact, denominator) : undefined;
    if (below !== undefined) {
      totals[2]++;
      totals[3] += below;
    }
    const given = valueOf(fact, this.measure);
    if (
      given === undefined ||
      this.matches?.({ ...fact.context, metrics: fact.metrics ?? {} }) === false
    )
      return undefined;
    const value = kind === 'mean' || kind === 'quantile' ? Math.min(given, cap ?? Infinity) : given;
    totals[0]++;
    totals[1] += value;
    return value;
  }

  /** What version 1 had added up, as far as it answers this measure. */
  totalsIn({ figures, counts, sums }: Figures): Totals {
    if (!needsOnlyTotals(this.measure)) return noTotals();
    const read = (
      source: Pick<Measure, 'event_type' | 'field'> | null | undefined,
    ): [number, number] => {
      if (!source) return [0, 0];
      const { event_type, field } = source;
      const index = figures.indexOf(field == null ? event_type : `${event_type}\n${field}`);
      return [counts[index] ?? 0, (field == null ? counts : sums)[index] ?? 0];
    };
    return [...read(this.measure), ...read(this.measure.denominator)];
  }

  /** The unit as the statistics take it. */
  unitOf(during: Totals, before: Totals = noTotals()): UnitTotals {
    if (this.measure.kind === 'judged') {
      const [judged, scores, reviewed, corrections] = during;
      return judgedUnit({ judged, scores, reviewed, corrections });
    }
    const [[x, y], [preX, preY]] = [this.valueAndWeight(during), this.valueAndWeight(before)];
    return { x, y, preX, preY, contributes: during[0] + during[2] > 0 };
  }

  private valueAndWeight([events, sum, , denominatorSum]: Totals): [number, number] {
    const { kind, cap } = this.measure;
    if (kind === 'conversion') return [Math.min(events, 1), 0];
    if (kind === 'mean' || kind === 'quantile') return [sum, events];
    return [Math.min(sum, cap ?? Infinity), denominatorSum];
  }
}
