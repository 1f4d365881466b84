import { waitUntil } from '@assay/local-stack';
import type { Caller } from './caller';
import type { Cluster } from './cluster';

/** What keeps each replica from being ready, with its outbox empty and its consumers up to date. */
async function backlog(cluster: Cluster): Promise<string[]> {
  const reports = cluster.replicas.map(async ({ service, port }) => {
    const get = (path: string) => fetch(`http://127.0.0.1:${port}${path}`).catch(() => undefined);
    if (!(await get(service === 'ground-truth-service' ? '/v1/readyz' : '/api/v1/readyz'))?.ok)
      return [`${service} is not ready`];
    const metrics = (await (await get('/metrics'))?.text()) ?? '';
    const unsettled =
      metrics.match(/^assay_(outbox_depth|consumer_lag|dead_letters)\S* (?!0$).*/gm) ?? [];
    return [
      ...unsettled,
      ...(/^assay_consumer_lag/m.test(metrics) ? [] : ['no word from the broker']),
    ].map((line) => `${service}: ${line}`);
  });
  return (await Promise.all(reports)).flat();
}

/** Asks until nothing is wrong or the time is up, and returns what is still wrong. */
export async function lastingProblems(
  find: () => Promise<string[]>,
  seconds: number,
): Promise<string[]> {
  let problems: string[] = [];
  await waitUntil(async () => (problems = await find()).length === 0, seconds * 1000);
  return problems;
}

export const recovery = (cluster: Cluster): Promise<string[]> =>
  lastingProblems(() => backlog(cluster), 120);

/** Faults cause a few redeliveries, by chance. This causes one of every event. */
export async function redeliverEverything(caller: Caller): Promise<void> {
  let cursor: string | undefined;
  do {
    const { body } = await caller.call<{ next_cursor: string | null }>(
      'event-ingestion-service',
      'POST /api/v1/events/republish',
      { cursor },
    );
    cursor = body.next_cursor ?? undefined;
  } while (cursor);
}
