// How one unit takes part in one experiment, worked out from its facts. The order in which those
// arrived makes no difference.
import type { UnitType } from '@assay/events';
import { type SegmentValues, segmentValuesIn } from '../experiments/segments';
import { periodAt, type Timeline, wasHaltedAt } from '../experiments/timeline';
import { withoutReplaced } from './corrections';
import { type Fact, type Figures, Meter, noTotals, type Totals } from './measuring';
import { looksBack, type Plan } from './plan';
import { isStrayScore } from './scores';

export const LOOK_BACK_MS = 14 * 86_400_000;
/** An event that is stamped in whole seconds, or by a slow clock, can seem older than its cause. */
const CLOCK_ALLOWANCE_MS = 5000;
/** Counting a unit again reads all its facts at once. One with more is a robot, or a shared id. */
export const MAX_FACTS_PER_UNIT = 100_000;

/** Which cells of a tally a unit is counted in. */
export interface Place {
  /** Empty for a unit whose events named no variant that exists. */
  variantId: string;
  period: number;
  /** In UTC. */
  day: string;
  segments: SegmentValues;
}

export interface Assigned extends Place {
  time: number;
  unitType: UnitType;
}

/** What version 1 knew of a unit from its events. */
export interface ReleasedParticipant extends Figures {
  variant_id: string | null;
  unknown_variant_id: string | null;
  unit_types: UnitType[];
  mixed: boolean;
  pinned: boolean;
  period: number;
  first_event_at: string;
}

/** What is known of a unit apart from its facts. */
export interface Standing {
  assigned: Assigned | null;
  released: ReleasedParticipant | null;
  hasOverride: boolean;
  /** It had an override when one of its events arrived, which leaves it out for good. */
  wasTester: boolean;
  /** Absent for an id without links. */
  links?: {
    /** Its own assignment, if that counts with another id of the same person. */
    givenUp: Assigned | null;
    /** What the person's other ids were assigned. */
    variantIds: string[];
    areLoose: boolean;
  };
}

export interface Participation {
  /** Every assignment is counted as a unit without events. This takes that one back. */
  replaces?: Place;
  /** When it first met the experiment, before which it cannot have been affected. */
  firstSeen?: number;
  /** Absent unless it has entered. */
  entry?: { time: number; place: Place; totals: Totals[]; before?: Totals[] };
  leftOut?: 'tester' | 'mixed' | 'too_busy';
  wasTester?: true;
  unknownVariantId?: string;
  /** An event with this id, but of a unit type that the experiment is not for, has named it. */
  foreignType?: UnitType;
  /** It stands for several assigned ids of one person. */
  isJoint?: true;
  /** Some of its links are not followed. */
  hasLooseLinks?: true;
  hasStrayScores?: true;
}

/** Takes each single value of the quantile with this index. */
export type ValueSink = (measure: number, value: number) => void;

const dayOf = (time: number) => new Date(time).toISOString().slice(0, 10);

export const isAnalysed = ({ entry, leftOut }: Participation): boolean =>
  entry !== undefined && entry.place.variantId !== '' && !leftOut;

export class ParticipationRules {
  readonly meters: Meter[];

  constructor(
    readonly plan: Plan,
    private readonly experiment: Timeline & { key: number },
  ) {
    this.meters = plan.measures.map((measure) => new Meter(measure));
  }

  /** From all the unit's facts. `undefined` if it has nothing to do with the experiment. */
  evaluate(standing: Standing, unordered: Fact[], sink: ValueSink): Participation | undefined {
    const { assigned, released, hasOverride, wasTester, links } = standing;
    const { start, exposure, cuped } = this.plan.population;
    const facts = unordered.toSorted((a, b) => a.time - b.time);
    const related = facts.filter((fact) => this.isRelated(fact, assigned));
    const held = assigned ?? links?.givenUp;
    if (!held && !released && !hasOverride && related.length === 0) return undefined;

    const own = related.filter(({ unitType }) => this.isOwnType(unitType, assigned));
    const counting = own.filter(({ time }) => this.isInTime(time));
    const inherited = released?.unit_types.some((type) => this.isOwnType(type, assigned))
      ? released
      : null;
    const inheritedAt = inherited ? Date.parse(inherited.first_event_at) : Infinity;
    // Its totals cannot be split at a later start.
    const earlier = inheritedAt >= (start ?? -Infinity) ? inherited : null;
    const firstSeen = Math.min(assigned?.time ?? Infinity, inheritedAt, own[0]?.time ?? Infinity);

    const named = counting.flatMap((fact) => this.namedIn(fact).toSorted());
    const known = named.filter((id) => this.plan.variantIds.includes(id));
    const variantIds = new Set(
      [assigned?.variantId ?? [], earlier?.variant_id ?? [], links?.variantIds ?? [], known].flat(),
    );
    const foreign = related.find((fact) => !this.isOwnType(fact.unitType, assigned));
    const participation: Participation = {
      replaces: held && !exposure ? placeOf(held) : undefined,
      firstSeen: firstSeen === Infinity ? undefined : firstSeen,
      wasTester: wasTester || released?.pinned ? true : undefined,
      unknownVariantId:
        named.find((id) => !this.plan.variantIds.includes(id)) ??
        earlier?.unknown_variant_id ??
        undefined,
      foreignType: foreign?.unitType ?? (inherited ? undefined : released?.unit_types[0]),
      isJoint: links?.variantIds.length ? true : undefined,
      hasLooseLinks: links?.areLoose ? true : undefined,
    };
    if (hasOverride || participation.wasTester) participation.leftOut = 'tester';
    else if (facts.length > MAX_FACTS_PER_UNIT) participation.leftOut = 'too_busy';
    else if (variantIds.size > 1 || earlier?.mixed) participation.leftOut = 'mixed';

    const entering = exposure
      ? counting.find(({ eventType }) => eventType === exposure)
      : counting[0];
    const time = Math.min(
      entering?.time ?? Infinity,
      assigned && !exposure ? Math.max(assigned.time, start ?? -Infinity) : Infinity,
      earlier && !exposure ? inheritedAt : Infinity,
    );
    if (time === Infinity) return participation;

    const past = facts.filter(
      (fact) =>
        fact.time < firstSeen &&
        fact.time >= firstSeen - LOOK_BACK_MS &&
        this.isOwnType(fact.unitType, assigned),
    );
    // Never from an event that only some assigned units send: the variant may be why they sent it.
    const atEntry = exposure || !assigned ? entering : undefined;
    const contexts = [...past.map(({ context }) => context), assigned?.segments, atEntry?.context];
    participation.entry = {
      time,
      place: {
        variantId: [...variantIds][0] ?? '',
        period: assigned?.period ?? earlier?.period ?? periodAt(this.experiment, time),
        day: dayOf(time),
        segments: contexts.reduce<SegmentValues>(
          (values, context) => Object.assign(values, segmentValuesIn(context, this.plan.segments)),
          {},
        ),
      },
      totals: this.meters.map((meter) =>
        earlier && !exposure ? meter.totalsIn(earlier) : noTotals(),
      ),
      before: cuped ? this.meters.map((meter) => totalsOf(meter, past)) : undefined,
    };
    const sinceEntry = counting.filter((fact) => fact.time >= time);
    this.count(participation, sinceEntry, sink);
    return participation;
  }

  /** Whether `add` gives what `evaluate` would: the fact changes no more than the unit's totals. */
  canAdd(participation: Participation, { assigned }: Standing, fact: Fact): boolean {
    const { entry, firstSeen = Infinity, leftOut, unknownVariantId, foreignType } = participation;
    const { exposure } = this.plan.population;
    if (fact.hasRival) return false;
    if (!this.isRelated(fact, assigned)) return !looksBack(this.plan) || fact.time >= firstSeen;
    if (!this.isOwnType(fact.unitType, assigned)) return foreignType !== undefined;
    if (fact.time <= firstSeen) return false;
    if (!entry) return exposure ? fact.eventType !== exposure : !this.isInTime(fact.time);
    // Once it is left out, another variant changes nothing, unless it could become the first named.
    const isSettled = leftOut !== undefined && (assigned !== null || !unknownVariantId);
    const isNoNews = (id: string) =>
      this.plan.variantIds.includes(id)
        ? id === entry.place.variantId || isSettled
        : unknownVariantId !== undefined;
    return fact.time > entry.time && this.namedIn(fact).every(isNoNews);
  }

  add(participation: Participation, { assigned }: Standing, fact: Fact, sink: ValueSink): void {
    if (
      this.isRelated(fact, assigned) &&
      this.isOwnType(fact.unitType, assigned) &&
      this.isInTime(fact.time)
    )
      this.count(participation, [fact], sink);
  }

  /** An event belongs to the experiment if it names it, or if its unit had been assigned in it. */
  isRelated(fact: Fact, assigned: Assigned | null): boolean {
    if (this.namedIn(fact).length > 0) return true;
    if (assigned?.unitType !== fact.unitType) return false;
    const allowance = fact.receivedAt >= assigned.time ? CLOCK_ALLOWANCE_MS : 0;
    return fact.time >= assigned.time - allowance;
  }

  private count(participation: Participation, facts: Fact[], sink: ValueSink): void {
    const { entry } = participation;
    entry?.totals.forEach((totals, index) => {
      const meter = this.meters[index] as Meter;
      const { kind, window_hours } = meter.measure;
      const inWindow = window_hours
        ? facts.filter(({ time }) => time <= entry.time + window_hours * 3_600_000)
        : facts;
      const keepsValues = kind === 'quantile' && isAnalysed(participation);
      meter.addAll(
        totals,
        withoutReplaced(inWindow),
        keepsValues ? (value) => sink(index, value) : undefined,
      );
      if (kind === 'judged' && inWindow.some(isStrayScore)) participation.hasStrayScores = true;
    });
  }

  private namedIn({ named }: Fact): string[] {
    return named?.[this.experiment.key] ?? [];
  }

  private isOwnType(type: UnitType, assigned: Assigned | null): boolean {
    return this.plan.population.unitTypes.includes(type) || assigned?.unitType === type;
  }

  /** By the event's own time, whenever it arrives. */
  private isInTime(time: number): boolean {
    const { start, end } = this.plan.population;
    return (
      time >= (start ?? -Infinity) &&
      time < (end ?? Infinity) &&
      !wasHaltedAt(this.experiment, time)
    );
  }
}

const placeOf = ({ time, unitType, ...place }: Assigned): Place => place;

function totalsOf(meter: Meter, facts: Fact[]): Totals {
  const totals = noTotals();
  meter.addAll(totals, withoutReplaced(facts));
  return totals;
}
