import { randomUUID } from 'node:crypto';
import { compare, load, peakMemoryMb } from './measure';
import { comparePaced, poster } from './paced';
import type { Rig, Target } from './rig';
import { FRONTEND, startUnleash } from './unleash';

const PATH = '/api/v1/assignments';
const RETURNING_UNITS = 1000;
const BATCH_UNITS = 1000;

const unitOf = (id: string) => ({ unit_type: 'user', unit_id: id, context: { platform: 'ios' } });

const request = (unit: string) => ({
  unit_type: 'user',
  unit_id: unit,
  context: { platform: 'ios' },
  requested_experiments: ['bench'],
});

const batchOfNewUnits = () => ({
  units: Array.from({ length: BATCH_UNITS }, () => unitOf(randomUUID())),
  requested_experiments: ['bench'],
});

export async function benchAssignments(rig: Rig): Promise<void> {
  // Both limits count and reconcile as usual, but are out of reach.
  const service = await rig.service('assignment-service', {
    RATE_LIMIT_ASSIGNMENTS_PER_UNIT: '20000',
    RATE_LIMIT_ASSIGNMENTS_PER_CALLER: '10000000',
  });
  const config = { policy_version_id: randomUUID(), params: { temperature: 0.7 } };
  const variants = ['a', 'b'].map((name) => ({ name, allocation: 0.5, config }));
  await rig.call('POST', `${service.url}/api/v1/experiments`, {
    name: 'bench',
    unit_type: 'user',
    status: 'active',
    variants,
  });
  const sample = await fetch(service.url + PATH, {
    method: 'POST',
    headers: rig.headers(),
    body: JSON.stringify(request('sample')),
  });
  const headers = Object.fromEntries(
    [...sample.headers].filter(([name]) => /^(x-|ratelimit-|traceparent|cache-)/.test(name)),
  );
  const bare = await rig.process(__filename, {
    BENCH_BARE_ROUTE: JSON.stringify({ answer: await sample.json(), headers }),
  });

  let count = 0;
  const returning = () => `returning-${count++ % (RETURNING_UNITS * rig.options.scale)}`;
  const run =
    (target: Target, unit: () => string, path = PATH, key?: string) =>
    () =>
      load(rig, target, {
        connections: 64,
        key,
        next: () => ({ path, body: JSON.stringify(request(unit())) }),
      });
  await compare(rig, {
    'bare Fastify route': run(bare, returning),
    'that with the same headers': run(bare, returning, '/with-headers'),
    'repeat assignments': run(service, returning),
    'first assignments': run(service, randomUUID),
  });

  const { key } = await rig.call<{ key: string }>('POST', `${service.url}/api/v1/api-keys`, {
    name: 'bench',
    roles: ['producer'],
  });
  await compare(rig, {
    'repeat assignments, with a token': run(service, returning),
    'that with an API key': run(service, returning, PATH, key),
  });

  const halfNew = (target: Target) => {
    const post = poster(rig, target.url + PATH);
    return (index: number) => post(request(index % 2 ? returning() : randomUUID()));
  };
  await comparePaced(rig, 1000, {
    'bare route, 1,000 a second': halfNew(bare),
    'assignments, half of them first': halfNew(service),
  });
  console.log(`Peak memory: ${peakMemoryMb(service)} MB (bare route: ${peakMemoryMb(bare)} MB)`);

  // Last, because it leaves a far larger table behind than the cases above were measured on.
  await compare(rig, {
    'first assignments': run(service, randomUUID),
    'units in batches of 1,000': async () => {
      const sample = await load(rig, service, {
        connections: 3,
        next: () => ({ path: `${PATH}/batch`, body: JSON.stringify(batchOfNewUnits()) }),
      });
      return { ...sample, count: sample.count * BATCH_UNITS };
    },
  });

  if (!rig.options.unleash) return;
  const unleash = await startUnleash(rig, rig.options.unleash);
  await compare(rig, {
    "Unleash's frontend API": () =>
      load(rig, unleash, {
        connections: 64,
        next: () => ({
          method: 'GET',
          path: `/api/frontend?userId=${returning()}`,
          headers: FRONTEND,
        }),
      }),
    'repeat assignments': run(service, returning),
  });
  console.log(`Peak memory of Unleash: ${peakMemoryMb(unleash)} MB`);
}
