// Which ids are one person. It depends on the set of links alone, never on their order.

/** An id with more links is a placeholder such as "anonymous", and none of its links is followed. */
export const MAX_LINKS = 1000;
/** Nor are the links among more users than this, or among more devices. */
export const MAX_ALIASES = 20;

export interface Person {
  /** Unit keys. */
  members: string[];
  /** Whether some of their links are not followed. */
  hasLooseLinks: boolean;
}

/** Any other unit is called a device here: a session or a household, which users can share. */
const isUser = (key: string) => key.startsWith('user/');

/**
 * Users that are linked to each other form a group, and so do devices. A group of devices joins the
 * one group of users that it is linked to. If there are several, it is shared, and joins none.
 */
export class LinkGraph {
  private readonly groups = new Map<string, string[]>();
  private readonly people = new Map<string[], Person>();

  /** `linksOf` may stop at one more than `MAX_LINKS`. */
  constructor(private readonly linksOf: (key: string) => string[]) {}

  /** The same object for each member. */
  personOf(key: string): Person {
    const own = this.groupOf(key);
    const core = isUser(key) ? own : (this.ownerOf(own) ?? own);
    let person = this.people.get(core);
    if (!person) {
      const devices = isUser(core[0] ?? '') ? this.groupsLinkedTo(core) : [];
      const members = core.concat(...devices.filter((group) => this.ownerOf(group) === core));
      const inside = new Set(members);
      const isLoose = (member: string) => this.linksOf(member).some((other) => !inside.has(other));
      this.people.set(core, (person = { members, hasLooseLinks: members.some(isLoose) }));
    }
    return person;
  }

  private ownerOf(devices: string[]): string[] | undefined {
    const users = this.groupsLinkedTo(devices);
    return users.length === 1 ? users[0] : undefined;
  }

  /** The groups of the other kind. */
  private groupsLinkedTo(group: string[]): string[][] {
    const others = group.flatMap((key) =>
      this.followedFrom(key).filter((other) => isUser(other) !== isUser(key)),
    );
    return [...new Set(others.map((other) => this.groupOf(other)))];
  }

  private groupOf(start: string): string[] {
    const known = this.groups.get(start);
    if (known) return known;
    const found = new Set([start]);
    for (const key of found) {
      if (found.size > MAX_ALIASES) break;
      for (const other of this.followedFrom(key))
        if (isUser(other) === isUser(key)) found.add(other);
    }
    const group = [...found];
    for (const key of group) this.groups.set(key, group.length > MAX_ALIASES ? [key] : group);
    return this.groups.get(start) as string[];
  }

  private followedFrom(key: string): string[] {
    const isBounded = (each: string) => this.linksOf(each).length <= MAX_LINKS;
    return isBounded(key) ? this.linksOf(key).filter(isBounded) : [];
  }
}
