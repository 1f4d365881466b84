// A person counts once in an experiment, in the row of one of their ids: the leader. The facts of the
// other ids count as the leader's own.
import { unitOfKey, type UnitReference, type UnitType } from '@assay/events';
import type { EntityManager } from 'typeorm';
import type { Experiment } from '../experiments/experiment.entity';
import type { Person } from '../people/link-graph';
import type { People } from '../people/people';
import type { UnitFact } from './facts.queries';
import type { ReleasedParticipant, Standing } from './participation';
import { findUnits, type UnitRecord } from './tallies.queries';

/** What counts in one row of a tally. */
export interface Party {
  record: UnitRecord;
  standing: Standing;
  /** The ids whose facts may count in it. */
  ids: string[];
}

/** A unit's assignment. Rows go by id alone, so it may be that of another type of unit. */
const assignmentOf = ({ assigned }: UnitRecord, type: UnitType) =>
  assigned?.unitType === type ? assigned : null;

function combine(parts: ReleasedParticipant[]): ReleasedParticipant | null {
  const [first, ...later] = parts.toSorted(
    (a, b) => Date.parse(a.first_event_at) - Date.parse(b.first_event_at),
  );
  if (!first || later.length === 0) return first ?? null;
  const all = [first, ...later];
  const figures = [...new Set(all.flatMap((part) => part.figures))];
  const totals = (column: 'counts' | 'sums') =>
    figures.map((figure) =>
      all.reduce((sum, part) => sum + (part[column][part.figures.indexOf(figure)] ?? 0), 0),
    );
  const variantIds = [...new Set(all.flatMap(({ variant_id }) => variant_id ?? []))];
  return {
    ...first,
    variant_id: variantIds[0] ?? null,
    unknown_variant_id: all.find((part) => part.unknown_variant_id)?.unknown_variant_id ?? null,
    mixed: variantIds.length > 1 || all.some(({ mixed }) => mixed),
    pinned: all.some(({ pinned }) => pinned),
    figures,
    counts: totals('counts'),
    sums: totals('sums'),
  };
}

/** The parties of one experiment, read as far as they are needed. */
export class Parties {
  private readonly records = new Map<string, UnitRecord>();
  private readonly leaders = new Map<Person, UnitReference>();

  constructor(
    private readonly db: EntityManager,
    private readonly experiment: Experiment,
    private readonly unitTypes: UnitType[],
    private readonly people: People,
  ) {}

  /** Call before asking about these ids. */
  async load(ids: string[]): Promise<void> {
    await this.people.load(ids);
    const unread = this.people.withLinked(ids).filter((id) => !this.records.has(id));
    if (unread.length === 0) return;
    for (const record of await findUnits(this.db, this.experiment, unread))
      this.records.set(record.unitId, record);
  }

  /** The fact as that of its unit's leader. */
  led(fact: UnitFact): UnitFact {
    const person = this.people.personOf({ unit_type: fact.unitType, unit_id: fact.unitId });
    if (!person) return fact;
    const { unit_type, unit_id } = this.leaderOf(person);
    return { ...fact, unitType: unit_type, unitId: unit_id };
  }

  /** Those of its ids' facts that count in the party. A user and a session can have the same id. */
  factsFor({ record, standing }: Party, facts: UnitFact[]): UnitFact[] {
    if (!standing.links) return facts;
    const led = new Set(this.ledBy(record.unitId));
    return facts.flatMap((fact) => {
      const person = this.people.personOf({ unit_type: fact.unitType, unit_id: fact.unitId });
      const isOwn = person ? led.has(person) : fact.unitId === record.unitId;
      return isOwn ? this.led(fact) : [];
    });
  }

  /** The rows that must be counted together with those of these ids. */
  rowsAround(ids: string[]): string[] {
    const people = new Set(ids.flatMap((id) => this.people.peopleWith(id)));
    const leaders = [...people].map((person) => this.leaderOf(person).unit_id);
    const present = this.people.withLinked(ids).filter((id) => {
      const { assigned, participation } = this.recordOf(id);
      return assigned ?? participation;
    });
    return [...new Set([...ids, ...leaders, ...present])];
  }

  partyOf(id: string): Party {
    const record = this.recordOf(id);
    const { assigned, released, hasOverride, participation } = record;
    const wasTester = participation?.wasTester === true;
    if (this.people.peopleWith(id).length === 0)
      return { record, ids: [id], standing: { assigned, released, hasOverride, wasTester } };

    const led = this.ledBy(id);
    const members = led.flatMap((person) =>
      person.members.map(unitOfKey).map(({ unit_type: type, unit_id }) => ({
        type,
        record: this.recordOf(unit_id),
        as: this.leaderOf(person).unit_type,
      })),
    );
    const isUnlinked = (type: UnitType | undefined) =>
      type !== undefined && !this.people.personOf({ unit_type: type, unit_id: id });
    const holders = members.filter(({ record: each, type }) => assignmentOf(each, type));
    const keepsOwn =
      isUnlinked(assigned?.unitType) || holders.some((each) => each.record === record);
    const takingPart = members.filter((each) => this.takesPart(each.record, each.type));
    return {
      record,
      ids: [...new Set([id, ...members.map((each) => each.record.unitId)])],
      standing: {
        assigned: keepsOwn ? assigned : null,
        released: combine([
          ...(released && isUnlinked(released.unit_types[0]) ? [released] : []),
          ...members.flatMap(({ record: { released: part }, type, as }) =>
            part?.unit_types[0] === type ? { ...part, unit_types: [as] } : [],
          ),
        ]),
        hasOverride: hasOverride || takingPart.some((each) => each.record.hasOverride),
        wasTester: wasTester || takingPart.some((each) => each.record.participation?.wasTester),
        links: {
          givenUp: keepsOwn ? null : assigned,
          variantIds: holders.flatMap((each) =>
            each.record === record ? [] : (each.record.assigned?.variantId ?? []),
          ),
          areLoose: led.some(({ hasLooseLinks }) => hasLooseLinks),
        },
      },
    };
  }

  private ledBy(id: string): Person[] {
    return this.people.peopleWith(id).filter((person) => this.leaderOf(person).unit_id === id);
  }

  /** The id that was assigned first. Failing that, one of a type that the experiment is for. */
  private leaderOf(person: Person): UnitReference {
    let leader = this.leaders.get(person);
    if (leader) return leader;
    const rank = ({ unit_type, unit_id }: UnitReference) =>
      assignmentOf(this.recordOf(unit_id), unit_type)?.time ??
      (this.unitTypes.includes(unit_type) ? Number.MAX_VALUE : Infinity);
    // Backwards, so that a user comes before a session, and a session before a household.
    const members = person.members.toSorted().reverse().map(unitOfKey);
    leader = members.reduce((best, unit) => (rank(unit) < rank(best) ? unit : best));
    this.leaders.set(person, leader);
    return leader;
  }

  private takesPart(record: UnitRecord, type: UnitType): boolean {
    return this.unitTypes.includes(type) || assignmentOf(record, type) !== null;
  }

  private recordOf(id: string): UnitRecord {
    return this.records.get(id) as UnitRecord;
  }
}
