import { derivedUuid, type Publication, TOPICS } from '@assay/events';
import type { Trace } from '@assay/platform';
import { identityOf } from '../items/item-view';
import type { Item } from '../items/item';

/** It carries none of the item's text, which could not be erased from a topic. */
export function announcementOf(tenantId: string, item: Item, trace: Trace): Publication {
  const key = `${item.dataset}/${item.id}`;
  const envelope = {
    id: derivedUuid(tenantId, key, item.seq, String(item.version)),
    type: `assay.item.${item.status}.v1`,
    tenantId,
    key,
    time: item.updatedAt.toISOString(),
    data: JSON.stringify({ ...identityOf(item), reviewer: item.updatedBy }),
  };
  return { topic: TOPICS.groundTruth, envelopes: [envelope], trace };
}
