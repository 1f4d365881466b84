import { Database, MIB, withDeadline } from '@assay/platform';
import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { servedViewOf } from './prompt-views';
import { PromptVersion } from './prompt.entity';

const keyOf = (tenantId: string, id: string) => `${tenantId}\n${id}`;

/** The versions that were served last, as JSON. A version never changes, so none goes stale. */
@Injectable()
export class PromptCache {
  private readonly known = new LRUCache<string, string>({
    maxSize: 32 * MIB,
    // A character takes up to two bytes, and an entry has some overhead.
    sizeCalculation: (json, key) => 2 * (json.length + key.length) + 100,
  });
  private readonly loading = new Map<string, Promise<string | undefined>>();

  constructor(private readonly database: Database) {}

  /** Those of the versions that are stored, by id. Reads only what is not in memory. */
  async jsonOf(tenantId: string, ids: Iterable<string>): Promise<Map<string, string>> {
    const found = new Map<string, string>();
    // One at a time, so that a request for a hundred prompts does not take the whole pool.
    for (const id of ids) {
      const json = this.known.get(keyOf(tenantId, id)) ?? (await this.load(tenantId, id));
      if (json) found.set(id, json);
    }
    return found;
  }

  /** Requests that miss the same version share one query. */
  private load(tenantId: string, id: string): Promise<string | undefined> {
    const key = keyOf(tenantId, id);
    const load =
      this.loading.get(key) ??
      withDeadline(
        this.database.run('load-prompt', (db) => db.findOneBy(PromptVersion, { tenantId, id })),
        4000,
      )
        .then((version) => {
          if (!version) return undefined;
          const json = JSON.stringify(servedViewOf(version));
          this.known.set(key, json);
          return json;
        })
        .finally(() => this.loading.delete(key));
    this.loading.set(key, load);
    return load;
  }
}
