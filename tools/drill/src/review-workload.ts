import type { Caller } from './caller';
import { unlessNone, type Workload } from './workload';

interface Item {
  id: string;
  bucket: string;
  etag: string;
  answer: string | null;
}

const SERVICE = 'ground-truth-service';
const ITEMS_PER_IMPORT = 500;

/** Reviewers claim and approve. No lease runs out and no one skips, so an item has one holder ever. */
export function reviewWorkload(caller: Caller): Workload {
  const holders = new Map<string, Set<string>>();
  const approvals = new Map<string, string>();
  let imported = 0;

  const importMore = () => {
    const items = Array.from({ length: ITEMS_PER_IMPORT }, () => ({
      id: `item-${imported}`,
      question: `Question ${imported++}?`,
    }));
    return caller.call(SERVICE, 'POST /v1/datasets/drill/import', items);
  };

  return {
    pace: { workers: 3, restMs: 100 },
    setUp: importMore,

    async step(worker) {
      const subject = `reviewer-${worker}`;
      const claim = await caller.call<{ assigned: Item[] }>(
        SERVICE,
        'POST /v1/assignments/self-serve',
        { limit: 2 },
        { subject },
      );
      // These include the items of a claim whose answer was lost.
      const { body: held } = await caller.call<Item[]>(
        SERVICE,
        'GET /v1/assignments/my',
        undefined,
        { subject },
      );
      for (const { id } of [...claim.body.assigned, ...held])
        holders.set(id, (holders.get(id) ?? new Set<string>()).add(subject));
      if (held.length === 0) await importMore();

      for (const { id, bucket, etag } of held) {
        const answer = `${subject} on ${id}`;
        // A 403 is a retry of an approval that went through, and so must be there all the same.
        await caller.call(
          SERVICE,
          `PUT /v1/assignments/drill/${bucket}/${id}`,
          { approve: true, answer },
          { subject, headers: { 'if-match': etag }, expecting: [403] },
        );
        approvals.set(id, answer);
      }
    },

    async discrepancies() {
      const approved = new Map(
        (await caller.list<Item>(SERVICE, '/v1/ground-truths?dataset=drill&status=approved')).map(
          ({ id, answer }) => [id, answer],
        ),
      );
      return [
        ...unlessNone(
          'items held by two people',
          [...holders].filter(([, people]) => people.size > 1).map(([id]) => id),
        ),
        ...unlessNone(
          'approvals lost',
          [...approvals].filter(([id, answer]) => approved.get(id) !== answer).map(([id]) => id),
        ),
      ];
    },

    summary: () => `${approvals.size} items held by one person each, and approved`,
  };
}
