// What the records of one request say about each other: whose they are, and what they are part of.
import { roleOf, type SpanRole, textIn } from './conventions';
import type { Attributes, Located, Span } from './records';

export interface Person {
  user?: string;
  session?: string;
  conversation?: string;
}

export const isKnown = ({ user, session, conversation }: Person): boolean =>
  (user ?? session ?? conversation) !== undefined;

export const personIn = (attributes: Attributes): Person => ({
  user: textIn(attributes, 'user'),
  session: textIn(attributes, 'session'),
  conversation: textIn(attributes, 'conversation'),
});

/** Fills the gaps of `known`, but never from what belongs to another user. */
export const completed = (known: Person, more: Person = {}): Person =>
  known.user && more.user && known.user !== more.user
    ? known
    : {
        user: known.user ?? more.user,
        session: known.session ?? more.session,
        conversation: known.conversation ?? more.conversation,
      };

/** The one person whom the records name. A job that serves several must not mix them up. */
function soleAmong(people: Person[]): Person {
  if (people.length === 1) return people[0] as Person;
  const [users, sessions, conversations] = (['user', 'session', 'conversation'] as const).map(
    (id) => [...new Set(people.flatMap((person) => person[id] ?? []))],
  ) as [string[], string[], string[]];
  if (users.length > 1 || sessions.length > 1) return {};
  const conversation = conversations.length === 1 ? conversations[0] : undefined;
  return { user: users[0], session: sessions[0], conversation };
}

/** Groups the items, in their order. */
export function groupBy<Item>(items: Item[], keyOf: (item: Item) => string): Map<string, Item[]> {
  const groups = new Map<string, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.get(key)?.push(item)) groups.set(key, [item]);
  }
  return groups;
}

export const spanKey = ({ traceId, spanId }: Pick<Located, 'traceId' | 'spanId'>): string =>
  traceId + spanId;

/** Finds whose a record is. */
export class People {
  private readonly named = new Map<Located, Person>();
  private readonly ofTrace = new Map<string, Person>();

  constructor(records: Located[]) {
    for (const record of records)
      this.named.set(record, completed(personIn(record.attributes), personIn(record.resource)));
    for (const [traceId, members] of groupBy(records, ({ traceId }) => traceId))
      if (traceId) this.ofTrace.set(traceId, soleAmong(members.map((one) => this.namedBy(one))));
  }

  /** By the record's own attributes and its resource's. */
  namedBy(record: Located): Person {
    return this.named.get(record) ?? {};
  }

  /** By the record itself, then by what surrounds it, the nearest first, then by its trace. */
  of(record: Located, surrounding: (Person | undefined)[]): Person {
    return [...surrounding, this.ofTrace.get(record.traceId)].reduce<Person>(
      completed,
      this.namedBy(record),
    );
  }
}

/** Also ends a walk through spans that name each other as their parents. */
const MAX_ANCESTORS = 64;

export class SpanTree {
  private readonly nodes = new Map<string, { span: Span; role: SpanRole }>();

  constructor(spans: Span[]) {
    for (const span of spans)
      this.nodes.set(spanKey(span), { span, role: roleOf(span.attributes) });
  }

  roleOf(span: Span): SpanRole | undefined {
    return this.nodes.get(spanKey(span))?.role;
  }

  /** Those that the request holds, the nearest first. */
  ancestorsOf(span: Span): Span[] {
    const ancestors: Span[] = [];
    for (let child = span; ancestors.length < MAX_ANCESTORS;) {
      const parent = this.nodes.get(child.traceId + child.parentId)?.span;
      if (!parent || parent.spanId === span.spanId) break;
      ancestors.push((child = parent));
    }
    return ancestors;
  }

  /**
   * The id of the span that may report this call again: the nearest call around it, or else the
   * first ancestor that is not in the request. A call that a tool makes is one of its own.
   */
  possibleWrapperOf(span: Span): string | undefined {
    const ancestors = this.ancestorsOf(span);
    const nearest = ancestors.find((ancestor) => this.roleOf(ancestor) !== 'other');
    if (nearest) return this.roleOf(nearest) === 'call' ? nearest.spanId : undefined;
    const { parentId } = ancestors.at(-1) ?? span;
    return parentId && parentId !== span.spanId ? parentId : undefined;
  }
}
