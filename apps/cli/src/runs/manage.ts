import { printTable, toSeconds } from '../print-table';
import { figure, printRun } from './print';
import { type DatasetOptions, type Run, RunsApi } from './runs-api';

export async function listRuns(options: DatasetOptions): Promise<void> {
  const api = new RunsApi(options);
  const runs: Run[] = [];
  let cursor: string | undefined;
  do {
    const { data, pagination } = await api.page(cursor);
    runs.push(...data);
    cursor = pagination.nextCursor ?? undefined;
  } while (cursor);
  printTable(
    ['RUN', 'CREATED', 'SNAPSHOT', 'ITEMS', 'MISSING', 'SCORES'],
    runs.map(({ name, createdAt, snapshot, items, missing, scores }) => [
      name,
      toSeconds(createdAt),
      snapshot ?? '-',
      String(items),
      String(missing),
      Object.entries(scores)
        .map(([score, { mean }]) => `${score} ${figure(mean)}`)
        .join(', '),
    ]),
  );
}

export async function showRun(name: string, options: DatasetOptions): Promise<void> {
  printRun(await new RunsApi(options).get(name));
}

export async function deleteRun(name: string, options: DatasetOptions): Promise<void> {
  await new RunsApi(options).delete(name);
  console.log(`Deleted the run "${name}".`);
}
