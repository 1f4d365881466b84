import { linksIn, saveLinks } from '@assay/events';
import { groupBy } from '@assay/platform';
import { Injectable } from '@nestjs/common';
import { EventStore } from './event-store';

/** Keeps the links that events state, which an erasure follows even once those events are gone. */
@Injectable()
export class LinkKeeper {
  constructor(store: EventStore) {
    store.onStored(async (db, events) => {
      const byTenant = groupBy(
        events.filter(({ accepted }) => accepted.links),
        ({ tenant_id }) => tenant_id,
      );
      // In one order, so that two batches cannot deadlock.
      for (const [tenantId, own] of [...byTenant].sort(([a], [b]) => (a < b ? -1 : 1)))
        await saveLinks(db, tenantId, linksIn(own.map(({ accepted }) => accepted)));
    });
  }
}
