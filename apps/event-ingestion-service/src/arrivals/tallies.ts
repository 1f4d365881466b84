// What is known about the event types: how many events each has had, and which keys they use.

export const MAX_KEYS = 200;
export const MAX_KEY_LENGTH = 200;

const FIELDS = ['metrics', 'context'] as const;
export type Field = (typeof FIELDS)[number];

export interface KeyUse {
  field: Field;
  name: string;
  count: number;
  /**
   * The id of the latest event with this key. A key is the sender's text and could name a person,
   * so it is kept only for as long as a stored event is known to have it.
   */
  witness: string;
}

export interface TypeOfTenant {
  tenant_id: string;
  event_type: string;
}

export interface Tally extends TypeOfTenant {
  count: number;
  keys: KeyUse[];
}

/** An event, with the names in its `metrics` and its `context`. */
export type Sighting = TypeOfTenant & { id: string } & Record<Field, string[]>;

function byType<T extends TypeOfTenant>(items: T[]): [T, ...T[]][] {
  const groups = new Map<string, [T, ...T[]]>();
  for (const item of items) {
    const type = `${item.tenant_id}\n${item.event_type}`;
    if (!groups.get(type)?.push(item)) groups.set(type, [item]);
  }
  return [...groups.values()];
}

class KeyCounter {
  private readonly uses = {
    metrics: new Map<string, KeyUse>(),
    context: new Map<string, KeyUse>(),
  };

  add(field: Field, name: string, count: number, witness: string): void {
    const use = this.uses[field].get(name);
    if (use) {
      use.count += count;
      use.witness = witness;
    } else if (name.length <= MAX_KEY_LENGTH)
      this.uses[field].set(name, { field, name, count, witness });
  }

  /** Rarest first, and one more than are shown, to tell that some are left out. New keys win ties. */
  commonest(): KeyUse[] {
    return FIELDS.flatMap((field) =>
      [...this.uses[field].values()].sort((a, b) => a.count - b.count).slice(-(MAX_KEYS + 1)),
    );
  }
}

/** A tally for each type among the events, which come oldest first. */
export function tallyEvents(events: Sighting[]): Tally[] {
  return byType(events).map((group) => {
    const keys = new KeyCounter();
    for (const event of group)
      for (const field of FIELDS)
        for (const name of event[field]) keys.add(field, name, 1, event.id);
    const [{ tenant_id, event_type }] = group;
    return { tenant_id, event_type, count: group.length, keys: keys.commonest() };
  });
}

/** The uses of a type's keys, oldest first, as one list. */
export function mergeKeys(uses: KeyUse[]): KeyUse[] {
  const keys = new KeyCounter();
  for (const { field, name, count, witness } of uses) keys.add(field, name, count, witness);
  return keys.commonest();
}

export function mergeTallies(tallies: Tally[]): Tally[] {
  return byType(tallies).map((group) => ({
    ...group[0],
    count: group.reduce((sum, { count }) => sum + count, 0),
    keys: mergeKeys(group.flatMap(({ keys }) => keys)),
  }));
}
