import { randomBytes, randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { signToken } from '@assay/auth';
import { median, peakMemoryMb, timed } from './measure';
import type { Benchmark, Rig, Target } from './rig';

const PEOPLE = 100_000;
const ROWS_A_FILE = 250_000;
const ACTIVATIONS = 3;
const WEEKS_AHEAD = 6;

/** The same rows into a table with the same indexes, with no targets, locks or audit. */
const RAW_INSERT = `
  INSERT INTO raw_windows (
    id, assignment_key, person_key, occurrence_start, opens_at, valid_from, due_at, grace_until, next_step_at
  )
  SELECT (lpad(to_hex($1::int), 24, '0') || lpad(to_hex(key), 8, '0'))::uuid, $1, key, current_date,
    now(), now(), now(), now(), now()
  FROM compliance.people WHERE tenant_id = 'bench'`;

const day = (ahead: number) => new Date(Date.now() + ahead * 86_400_000).toISOString().slice(0, 10);

const wholeMs = async (work: () => Promise<unknown>) => Math.round((await timed(work))[1]);

function client({ url }: Target, secret: string, tenantId: string) {
  const token = signToken(
    { subject: 'bench', tenantId, roles: ['admin'] },
    { secret, now: new Date(), lifetimeSeconds: 7200 },
  );
  return async (method: string, path: string, body?: object | string): Promise<Response> => {
    const response = await fetch(`${url}/api/v1${path}`, {
      method,
      body: typeof body === 'string' ? body : JSON.stringify(body),
      headers: {
        authorization: `Bearer ${token}`,
        'x-tenant-id': tenantId,
        'idempotency-key': randomUUID(),
        'content-type': typeof body === 'string' ? 'text/csv' : 'application/json',
      },
    });
    if (!response.ok) throw new Error(`${method} ${path}: ${await response.text()}`);
    return response;
  };
}
type Client = ReturnType<typeof client>;

async function untilNone({ pool }: Rig, rows: string, pollMs: number): Promise<void> {
  while ((await pool.query(`SELECT FROM compliance.${rows} LIMIT 1`)).rowCount) await sleep(pollMs);
}

/** Has a small tenant write 20 times a second for as long as `work` takes. */
async function beside(neighbour: Client, work: () => Promise<unknown>) {
  const waits: number[] = [];
  const done = new AbortController();
  const writing = (async () => {
    while (!done.signal.aborted) {
      const body = { name: String(waits.length) };
      waits.push(
        await wholeMs(async () => (await neighbour('PUT', '/directory/users/u', body)).text()),
      );
      await sleep(50);
    }
  })();
  const ms = await wholeMs(work).finally(() => done.abort());
  await writing;
  return { ms, 'neighbour median ms': median(waits), 'neighbour worst ms': Math.max(...waits) };
}

export const benchCompliance: Benchmark = async (rig) => {
  const secret = randomBytes(24).toString('hex');
  const service = await rig.service('compliance-assignment-service', { JWT_SECRET: secret });
  const [call, neighbour] = [client(service, secret, 'bench'), client(service, secret, 'small')];
  const people = Math.round(PEOPLE * rig.options.scale);
  const upload = async (
    path: string,
    header: string,
    rows: number,
    line: (n: number) => string,
  ) => {
    for (let start = 0; start < rows; start += ROWS_A_FILE) {
      const length = Math.min(ROWS_A_FILE, rows - start);
      const lines = Array.from({ length }, (_, offset) => line(start + offset));
      await call('POST', path, [header, ...lines].join('\n'));
    }
  };
  const create = async (courseId: string, schedule: object = {}) => {
    const targets = [{ kind: 'dynamic_group', groupId: 'nurses' }];
    const body = { title: 'Bench', courseId, targets, startDate: day(0), dueOffset: 'P30D' };
    const created = await call('POST', '/assignments', { ...body, ...schedule });
    return ((await created.json()) as { id: string }).id;
  };
  const activate = async (id: string) => {
    await call('POST', `/assignments/${id}/activate`);
    await untilNone(rig, `roster_tasks WHERE tenant_id = 'bench'`, 10);
  };
  const published = async () => {
    await untilNone(rig, 'windows WHERE next_step_at <= now()', 500);
    await untilNone(rig, 'outbox', 50);
  };

  const jobs: Record<string, object> = {};
  const job = async (name: string, work: () => Promise<unknown>) => {
    jobs[name] = { ...(await beside(neighbour, work)), 'peak MB': peakMemoryMb(service) };
  };
  await job('idle', () => sleep(2000));
  await call('PUT', '/directory/groups/nurses', { rule: { role: 'nurse' } });
  const person = (n: number) =>
    `u${n},Person ${n},u${n}@example.com,u${n >> 3},ward${n % 200},nurse`;
  await job(`import ${people} people`, () =>
    upload('/directory/import', 'id,name,email,managerId,orgUnitId,role', people, person),
  );

  await rig.pool.query('CREATE TABLE raw_windows (LIKE compliance.windows INCLUDING ALL)');
  const rounds = [];
  for (let round = 0; round < ACTIVATIONS; round++) {
    const id = await create(`course${round}`);
    const raw = await wholeMs(() => rig.pool.query(RAW_INSERT, [round]));
    const activation = await wholeMs(() => activate(id));
    const ratio = Number((activation / raw).toFixed(2));
    rounds.push({
      'raw INSERT ms': raw,
      'activation ms': activation,
      ratio,
      'then events ms': await wholeMs(published),
    });
  }
  console.table(rounds);

  const completion = (n: number) => `u${n * 2},taken,${day(0)}`;
  await job(`import ${people / 2} completions`, () =>
    upload('/completions/import', 'userId,courseId,completedAt', people / 2, completion),
  );
  const taken = await create('taken');
  await job('activate, crediting those', () => activate(taken));
  await job('publish its events', published);
  const weekly = await create('weekly', {
    startDate: day(2),
    rrule: `FREQ=WEEKLY;COUNT=${WEEKS_AHEAD}`,
  });
  await job(`activate ${WEEKS_AHEAD} occurrences`, () => activate(weekly));

  const report = `/assignments/compliance-report?asOf=${day(7 * WEEKS_AHEAD)}`;
  const windows = people * (ACTIVATIONS + 1 + WEEKS_AHEAD);
  const count = async () => {
    const { summary } = (await (await call('GET', report)).json()) as {
      summary: { totalWindows: number };
    };
    if (summary.totalWindows !== windows)
      throw new Error(`Counted ${summary.totalWindows} of ${windows} windows`);
  };
  const reports = [];
  for (let round = 0; round < rig.options.rounds; round++) reports.push(await wholeMs(count));
  console.log(
    `Report over ${windows} windows: median ${median(reports)} ms of ${reports.join(', ')}`,
  );
  await job('that report', count);
  await job('that report as CSV', async () =>
    (await call('GET', `${report}&format=csv`)).body?.pipeTo(new WritableStream()),
  );
  console.table(jobs);
};
