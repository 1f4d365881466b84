import { queryRow, queryRows, sql } from '@assay/platform';
import type { EntityManager } from 'typeorm';
import { DAY_MS } from '../queue/days';
import { LONGEST_WAIT_DAYS } from '../queue/judge-queue';
import type { Pair } from './comparison';

const ITEMS_AT_ONCE = 1000;

/**
 * Only items that are decided, since a curator may be the expert who has yet to score one. It goes
 * by the captured items, which are far fewer than the judged answers.
 */
export async function* pairsOf(
  db: EntityManager,
  datasetKey: number,
  setup: string,
): AsyncGenerator<Pair> {
  // `|| ''` keeps the point read off the index that starts with the status.
  for (let after: string | undefined = ''; after !== undefined;) {
    const rows: { id: string; pair: Omit<Pair, 'id'> | null }[] = await queryRows(
      db,
      sql`SELECT id, (
            SELECT json_build_object('question', left(question, 200), 'judge', j.scores, 'expert', coalesce(i.scores, '{}'))
            FROM items i, judged_answers j
            WHERE (i.dataset_key, i.id) = (o.dataset_key, o.id) AND (j.dataset_key, j.id) = (o.dataset_key, o.id)
              AND o.judged AND i.status || '' IN ('approved', 'deleted') AND j.setup = ${setup}) AS pair
          FROM origins o WHERE dataset_key = ${datasetKey} AND id > ${after} ORDER BY id LIMIT ${ITEMS_AT_ONCE}`,
    );
    for (const { id, pair } of rows) if (pair) yield { id, ...pair };
    after = rows.at(-1)?.id;
  }
}

export async function measureQueue(db: EntityManager, datasetKey: number, now: Date) {
  const { waiting = 0, expiresAt } =
    (await queryRow<{ waiting: number; expiresAt: Date | null }>(
      db,
      sql`SELECT count(*)::int AS waiting, min(expires_at) AS "expiresAt" FROM judged_answers
          WHERE dataset_key = ${datasetKey} AND state = 'waiting'`,
    )) ?? {};
  const sinceMs = expiresAt ? expiresAt.getTime() - LONGEST_WAIT_DAYS * DAY_MS : now.getTime();
  return { waiting, longestWaitMs: now.getTime() - sinceMs };
}
