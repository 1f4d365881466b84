import { noop, useQuery } from '@tanstack/react-query';
import { useEffect, useRef, useState } from 'react';
import { queryClient } from '../api/query-client';
import { itemQuery, type ItemRef, keyOf, queueQuery } from '../items/items';
import { useFilters } from '../ui/use-filters';
import type { Verdict } from './draft';

export type Queue = ReturnType<typeof useQueue>;

/**
 * The items that the reviewer holds, and which of them is open. That one is pinned in the address,
 * so it stays on the screen, with its text, when a lapsed claim takes it out of the queue.
 */
export function useQueue() {
  const [{ only, dataset, item: id }, setFilters] = useFilters('only', 'dataset', 'item');
  const query = useQuery(queueQuery);
  const [decided, setDecided] = useState<(ItemRef & { verdict: Verdict })[]>([]);
  const wasTyping = useRef(false);

  const items = (query.data ?? []).filter((held) => !only || held.dataset === only);
  const current = dataset && id ? { dataset, id } : undefined;
  const index = items.findIndex((held) => current && keyOf(held) === keyOf(current));
  const open = (item?: ItemRef) => setFilters({ dataset: item?.dataset, item: item?.id });

  // So that the next item is at hand when its turn comes.
  const upNext = items[index + 1];
  useEffect(() => {
    if (upNext) queryClient.query(itemQuery(upNext)).catch(noop);
  }, [upNext]);

  // Not from a queue that was cached on an earlier visit.
  const first = query.isFetchedAfterMount ? items[0] : undefined;
  useEffect(() => {
    if (!current && first) queueMicrotask(() => open(first));
  });

  return {
    query,
    items,
    only,
    decided,
    wasTyping,
    current,
    open,
    position: index < 0 ? 'Not in your queue' : `${index + 1} of ${items.length}`,
    hasOthers: items.length > (index < 0 ? 0 : 1),

    limitTo: (name: string) => setFilters({ only: name, dataset: null, item: null }),

    step(by: 1 | -1) {
      const next = items.at((index + by) % items.length);
      if (next) open(next);
    },

    /** Moves on at once. The queue and the progress are read again behind that. */
    finish(item: ItemRef, verdict?: Verdict) {
      const isOther = (held: ItemRef) => keyOf(held) !== keyOf(item);
      queryClient.setQueryData(queueQuery.queryKey, (held) => held?.filter(isOther));
      if (verdict) setDecided((before) => [...before, { ...item, verdict }]);
      const rest = items.filter(isOther);
      // The reviewer may have opened another item, or another page, while the verdict was on its way.
      if (new URLSearchParams(location.search).get('item') === item.id)
        open(rest[index] ?? rest[0]);
      for (const part of ['queue', 'datasets'])
        void queryClient.invalidateQueries({ queryKey: ['ground-truth', part] });
    },
  };
}
