import { UNIT_TYPES, unitKey, unitOfKey, type UnitReference } from '@assay/events';
import { queryRows, sql } from '@assay/platform';
import type { EntityManager } from 'typeorm';
import { LinkGraph, MAX_LINKS, type Person } from './link-graph';

interface Linked extends UnitReference {
  others: string[];
}

function findLinks(db: EntityManager, tenantId: string, ids: string[], until: number | null) {
  return queryRows<Linked>(
    db,
    sql`SELECT unit.id AS unit_id, type AS unit_type, others
        FROM json_array_elements_text(${JSON.stringify(ids)}) unit (id), unnest(${UNIT_TYPES}::text[]) type, LATERAL (
          SELECT json_agg(other_type || '/' || other_id) AS others FROM (
            SELECT * FROM links
            WHERE (tenant_id, unit_id, unit_type) = (${tenantId}, unit.id, type)
              AND since < coalesce(to_timestamp(${until}::float8 / 1000), 'infinity')
            LIMIT ${MAX_LINKS + 1}
          ) bounded
        ) linked
        WHERE others IS NOT NULL AND (SELECT true FROM links WHERE tenant_id = ${tenantId} ORDER BY unit_id LIMIT 1)`,
  );
}

/** A tenant's links from before `until`, read as far as they are needed. Good for one transaction. */
export class People {
  /** The ids whose links have been read, under every unit type. */
  readonly seen = new Set<string>();
  private readonly links = new Map<string, string[]>();
  private readonly people = new Map<string, Person>();

  constructor(
    private readonly db: EntityManager,
    private readonly tenantId: string,
    private readonly until: number | null = null,
  ) {}

  async load(ids: string[]): Promise<this> {
    await this.read(ids.filter((id) => !this.seen.has(id)));
    if (this.links.size === 0) return this;
    const keys = ids
      .flatMap((id) => this.keysOf(id))
      .filter((key) => this.links.has(key) && !this.people.has(key));
    // Each try shows whose links it lacked, so there is one query for each step away from the ids.
    for (;;) {
      const missing = new Set<string>();
      const graph = new LinkGraph((key) => {
        const { unit_id } = unitOfKey(key);
        if (!this.seen.has(unit_id)) missing.add(unit_id);
        return this.links.get(key) ?? [];
      });
      const people = new Set(keys.map((key) => graph.personOf(key)));
      if (missing.size === 0) {
        for (const person of people) for (const key of person.members) this.people.set(key, person);
        return this;
      }
      await this.read([...missing]);
    }
  }

  /** For a unit whose id has been loaded. `undefined` if it has no links. */
  personOf(unit: UnitReference): Person | undefined {
    return this.people.size === 0 ? undefined : this.people.get(unitKey(unit));
  }

  /** The people who have this id under some unit type. */
  peopleWith(id: string): Person[] {
    if (this.people.size === 0) return [];
    return [...new Set(this.keysOf(id).flatMap((key) => this.people.get(key) ?? []))];
  }

  /** These loaded ids, and all other ids of their people. */
  withLinked(ids: string[]): string[] {
    const people = new Set(ids.flatMap((id) => this.peopleWith(id)));
    const linked = [...people].flatMap(({ members }) =>
      members.map((key) => unitOfKey(key).unit_id),
    );
    return [...new Set(ids.concat(linked))];
  }

  private keysOf(unit_id: string): string[] {
    return UNIT_TYPES.map((unit_type) => unitKey({ unit_type, unit_id }));
  }

  private async read(ids: string[]): Promise<void> {
    const unique = [...new Set(ids)];
    if (unique.length === 0) return;
    for (const linked of await findLinks(this.db, this.tenantId, unique, this.until))
      this.links.set(unitKey(linked), linked.others);
    for (const id of unique) this.seen.add(id);
  }
}
