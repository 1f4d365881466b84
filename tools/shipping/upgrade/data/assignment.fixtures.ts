import { eventually } from '@assay/testing';
import {
  readDeadLetters,
  replayLastDeadLetter,
  whileRefusing,
  workOffDeadLetters,
} from './dead-letters.fixtures';

const config = { policy_version_id: '3f2b8c1e-7a44-4d0b-9c55-0e6d1a2b3c4d' };
const split = (shares) =>
  Object.entries(shares).map(([name, allocation]) => ({ name, allocation, config }));

export const experiment = (name, fields = {}) => ({
  name,
  unit_type: 'user',
  status: 'active',
  variants: split({ control: 0.5, treatment: 0.5 }),
  metrics: [{ name: 'plans', event_type: 'plan_generated', kind: 'count' }],
  ...fields,
});

// The ids decide the variants, so they are fixed: every run has the same units in each.
const EXPERIMENTS = [
  experiment('ranker', {
    description: 'Ranks meals, “naïvely” or not',
    auto_pause: true,
    metrics: [
      { name: 'accepted', event_type: 'plan_accepted', kind: 'conversion', role: 'primary' },
      { name: 'plans', event_type: 'plan_generated', kind: 'count' },
      { name: 'tokens', event_type: 'plan_generated', kind: 'sum', field: 'tokens' },
      { name: 'latency', event_type: 'plan_generated', kind: 'mean', field: 'latency_ms' },
      { name: 'unchanged', event_type: 'custom.answer_reviewed', kind: 'mean', field: 'unchanged' },
    ],
  }),
  experiment('harmful', {
    auto_pause: true,
    metrics: [
      {
        name: 'errors',
        event_type: 'custom.failed',
        kind: 'sum',
        field: 'errors',
        goal: 'decrease',
        role: 'guardrail',
      },
    ],
  }),
  experiment('tone', { layer: 'prompts', traffic: 0.4 }),
  experiment('length', { layer: 'prompts', traffic: 0.4 }),
  experiment('targeted', { unit_type: ['user', 'household'], targeting: { country: 'DE' } }),
  experiment('paused'),
  experiment('completed'),
  experiment('draft', { status: 'draft', variants: split({ a: 0.2, b: 0.3, c: 0.5 }) }),
].map((each, index) => ({ ...each, id: `00000000-0000-4000-8000-00000000000${index}` }));

const NAMES = EXPERIMENTS.map(({ name }) => name);
const UNITS = Array.from({ length: 30 }, (_, index) => `u${index}`);

const requestFor = (unit_id) => ({
  unit_type: 'user',
  unit_id,
  context: { country: /[02468]$/.test(unit_id) ? 'DE' : 'FR' },
  requested_experiments: [...NAMES, 'unknown'],
});

async function logUsage(tenant, day) {
  const events = [];
  for (const [index, unit_id] of UNITS.entries()) {
    const { assignments } = (await tenant.assignment.post('/assignments', requestFor(unit_id)))
      .body;
    const experiments = assignments.map(({ experiment_id, variant_id }) => ({
      experiment_id,
      variant_id,
    }));
    const log = (event_type, metrics?) =>
      events.push({ event_type, unit_id, experiments, metrics });
    log('plan_generated', { tokens: 100 + 7 * index, latency_ms: 250.5 + index + day });
    if (index % 3 === day) log('plan_accepted');
  }
  await tenant.log(events);
}

async function logHarm(tenant) {
  const { id, variants } = (await tenant.assignment.get('/experiments/harmful')).body;
  await tenant.log(
    Array.from({ length: 300 }, (_, index) => ({
      event_type: 'custom.failed',
      unit_id: `harmed${index}`,
      experiments: [{ experiment_id: id, variant_id: variants[index % 2].id }],
      metrics: { errors: 50 * (index % 2) + (index % 3) },
    })),
  );
}

async function fill(tenant) {
  const { assignment: api, clock } = tenant;
  for (const each of EXPERIMENTS) await api.post('/experiments', each);
  await api.post(
    '/experiments',
    experiment('scheduled', {
      status: 'draft',
      start_at: clock.instant(30),
      end_at: clock.instant(60),
    }),
  );
  await api.post('/experiments/scheduled/activate');
  await api.patch('/experiments/draft', {
    description: 'Two are enough',
    variants: [
      { name: 'b', allocation: 0.8 },
      { name: 'c', remove: true },
    ],
  });
  for (const unit of ['tester', 'unpinned'])
    await api.put(`/experiments/ranker/overrides/${unit}`, { variant_name: 'treatment' });
  await api.delete('/experiments/ranker/overrides/unpinned');

  await logUsage(tenant, 0);
  await tenant.travel(1);
  await api.patch('/experiments/targeted', { variants: split({ control: 0.2, treatment: 0.8 }) });
  await logUsage(tenant, 1);
  await tenant.settle();
  await api.post('/experiments/paused/pause');
  await api.post('/experiments/completed/complete');
  await api.post('/assignments', requestFor('tester'));
  // After the last assignment, so that the moment of the automatic pause changes no count.
  await logHarm(tenant);

  const { id, variants } = (await api.get('/experiments/ranker')).body;
  const named = (unit_id, variant) => ({
    event_type: 'plan_generated',
    unit_id,
    experiments: [{ experiment_id: id, variant_id: variants[variant].id }],
  });
  await tenant.log([named('mixed', 0), named('mixed', 1), named('tester', 1)]);
  const [{ table }] = await tenant.sql(
    `SELECT coalesce(to_regclass('assignment.facts'), 'assignment.participants')::text AS table`,
  );
  await whileRefusing(tenant, table, `unit_id LIKE 'refused%'`, () =>
    tenant.log([1, 2, 3].map((n) => named(`refused${n}`, 0))),
  );
  const deadLetter = await workOffDeadLetters(tenant.newest.assignment);

  const results = (await tenant.newest.assignment.get('/experiments/ranker/results')).body;
  expect(results).toMatchObject({ units: UNITS.length + 1, multiple_exposures: 1 });
  await eventually(async () => {
    clock.advance(10_000);
    expect((await api.get('/experiments/harmful')).body.status).toBe('paused');
  }, 30_000);
  await api.ask('/configs/validate', config);
  await evaluateFlags(api);
  return { deadLetter };
}

/** A replica shares its count of a unit's requests from the fifth in a minute, and there may be two. */
async function fillLast({ assignment: api, expectCounted }) {
  for (let times = 0; times < 12; times++) await api.ask('/assignments', requestFor('u1'));
  await expectCounted('assignment');
}

async function evaluateFlags(api) {
  const body = { context: { targetingKey: 'u2', country: 'DE' } };
  await api.ask('/evaluate/flags/ranker', body, { base: '/ofrep/v1' });
  await api.ask('/evaluate/flags', body, { base: '/ofrep/v1' });
}

async function read({ assignment: api }) {
  for (const { name } of await api.list('/experiments')) {
    await api.get(`/experiments/${name}`);
    await api.get(`/experiments/${name}/results`);
    await api.list(`/experiments/${name}/history`, 2);
    await api.list(`/experiments/${name}/overrides`);
  }
  for (const status of ['draft', 'active', 'paused', 'completed'])
    expect(await api.list(`/experiments?status=${status}`)).not.toEqual([]);
  for (const unit of [...UNITS, 'tester']) {
    await api.list(`/units/${unit}/assignments`, 4);
    await api.ask('/assignments', requestFor(unit));
  }
  await evaluateFlags(api);
  await readDeadLetters(api);
}

async function resume({ assignment: api }, { deadLetter }) {
  await replayLastDeadLetter(api, deadLetter);
  await api.post('/experiments/paused/activate');
}

export const isResults = ({ request }) => request.path.endsWith('/results');

/** What the same requests must give in any tenant, whichever build stored their events. */
export const countsAndMeans = (exchanges) =>
  exchanges.filter(isResults).map(({ request, answer: { body } }) => ({
    path: request.path,
    units: body.units,
    multipleExposures: body.multiple_exposures,
    arms: body.metrics.map(({ variants }) => variants.map(({ units, mean }) => ({ units, mean }))),
  }));

/** Version 1 cannot handle events on a later schema. It must leave them waiting, and lose none. */
export async function expectEventsToWait(tenant, upgrade) {
  const { assignment: api, sql } = tenant;
  await api.post('/experiments', experiment('late', { variants: split({ only: 1 }) }));
  for (const unit_id of ['ada', 'erased'])
    await api.post('/assignments', { unit_type: 'user', unit_id, requested_experiments: ['late'] });
  await tenant.log(['ada', 'erased'].map((unit_id) => ({ event_type: 'plan_generated', unit_id })));
  await tenant.ingestion.delete('/units/user/erased');
  await eventually(async () => {
    const { body } = await api.get('/metrics', { base: '' });
    expect(body).toMatch(/^assay_job_failures_total\{.*assay-results.*\} [1-9]/m);
  }, 30_000);
  expect(await sql('SELECT FROM assignment.facts WHERE tenant_id = $1', [tenant.id])).toEqual([]);
  expect(await api.list('/dead-letters')).toEqual([]);

  const { assignment: upgraded } = await upgrade();
  expect((await upgraded.get('/experiments/late/results')).body).toMatchObject({
    units: 1,
    metrics: [{ variants: [{ mean: 1 }] }],
  });
}

export const assignment = {
  name: 'assignment',
  app: 'assignment-service',
  basePath: '/api/v1',
  schema: 'assignment',
  readers: { 'assay-results': 'assay.events.v1' },
  pendingWork: { tally_queue: 'true', tallies: 'build_position IS NOT NULL' },
  fill,
  fillLast,
  read,
  resume,
};
