import { startTemporaryPostgres, TestService, useService } from '@assay/testing';
import {
  change,
  createExperiment,
  move,
  outcome,
  POLICY,
  requestAssignments,
  split,
} from '../experiments/experiments.fixtures';
import { assignmentService } from '../service';

const service = useService(assignmentService);
const only = (config) => [{ name: 'only', allocation: 1, config }];
const allTo = (name) => ({
  variants: ['control', 'treatment'].map((each) => ({
    name: each,
    allocation: each === name ? 1 : 0,
  })),
});

describe('an answer', () => {
  const mlflow_model = { policy_version_id: POLICY };
  const prompt_config = { prompt_version_id: POLICY, model_provider: 'other', model_name: 'small' };

  it.each([
    { execution_strategy: 'mlflow_model', mlflow_model, params: { constructor: 1 } },
    { execution_strategy: 'prompt_template', prompt_config, flow_config: { flow_id: 'f' } },
    { execution_strategy: 'hybrid', mlflow_model, prompt_config },
  ])('carries a $execution_strategy config as it was stored', async (config) => {
    const { id, variants } = await createExperiment(service, { variants: only(config) });
    await requestAssignments(service, 'u')
      .expect('cache-control', 'max-age=300')
      .expect('content-type', /^application\/json/)
      .expect(200, {
        assignments: [
          {
            experiment_id: id,
            experiment_name: 'ranker',
            variant_id: variants[0].id,
            variant_name: 'only',
            config,
          },
        ],
        skipped_experiments: [],
      });
  });

  it('carries a legacy config in both formats at once', async () => {
    await createExperiment(service, { variants: only({ policy_version_id: POLICY, own: true }) });
    const { body } = await requestAssignments(service, 'u');
    expect(body.assignments[0].config).toEqual({
      policy_version_id: POLICY,
      own: true,
      execution_strategy: 'mlflow_model',
      mlflow_model,
      params: {},
    });
  });

  it('follows the hash', async () => {
    await createExperiment(service, {
      id: '550E8400-E29B-41D4-A716-446655440000',
      variants: split({ a: 0.1908, b: 0.3388, c: 0.1171, d: 0.3533 }),
    });
    expect(
      await Promise.all(['user-456', '用户-1', 'user-123'].map((unit) => outcome(service, unit))),
    ).toEqual(['a', 'c', 'd']);
  });

  it('says why each other experiment was skipped, once and in order', async () => {
    const now = service.clock.now().toISOString();
    const cases = [
      ['draft', { status: 'draft' }, 'not_active'],
      ['paused', { status: 'paused' }, 'not_active'],
      ['completed', { status: 'completed' }, 'not_active'],
      ['early', { start_at: '2100-01-01T00:00:00Z' }, 'not_active'],
      ['ended', { end_at: now }, 'not_active'],
      ['homes', { unit_type: ['household', 'session'] }, 'unit_type_mismatch'],
      ['closed', { traffic: 0 }, 'not_in_traffic'],
      ['__proto__', undefined, 'not_found'],
    ];
    for (const [name, fields] of cases)
      if (fields) await createExperiment(service, { name, ...fields });
    await createExperiment(service, { start_at: now });

    const { body } = await requestAssignments(service, 'u', {
      requested_experiments: ['ranker', ...cases.map(([name]) => name), 'ranker'],
    });
    expect(body.assignments).toHaveLength(1);
    expect(body.skipped_experiments).toEqual(
      cases.map(([experiment_name, , reason]) => ({ experiment_name, reason })),
    );
  });

  it('is spoilt by an invalid stored config for that experiment alone', async () => {
    const broken = await createExperiment(service, { name: 'broken' });
    await createExperiment(service);
    await outcome(service, 'before');
    await service.sql(`UPDATE variants SET config = '"oops"' WHERE id = $1`, [
      broken.variants[0].id,
    ]);
    await service.runJobs();

    const { body } = await requestAssignments(service, 'u', {
      requested_experiments: ['broken', 'ranker'],
    });
    expect(body).toMatchObject({
      assignments: [{ experiment_name: 'ranker' }],
      skipped_experiments: [{ reason: 'invalid_config' }],
    });
    expect(service.logs).toContainEqual(
      expect.objectContaining({ level: 'error', experiment: 'broken' }),
    );
  });

  it("holds nothing of another tenant's", async () => {
    await createExperiment(service);
    await outcome(service, 'u');
    service.tenant = 'neighbour';
    expect(await outcome(service, 'u')).toBe('not_found');
    await service.as('admin').get('/api/v1/experiments/ranker').expect(404);
    expect((await service.as('admin').get('/api/v1/units/u/assignments')).body.data).toEqual([]);
  });
});

describe('a request', () => {
  it.each([
    [{ unit_id: undefined }, 'unit_id', 'required'],
    [{ unit_id: 7 }, 'unit_id', 'must be a string'],
    [{ unit_id: '' }, 'unit_id', 'must not be empty'],
    [{ unit_id: 'x'.repeat(257) }, 'unit_id', 'must have at most 256 characters'],
    [{ unit_id: 'a\0' }, 'unit_id', 'must not contain a NUL character or a lone surrogate'],
    [{ unit_id: '\ud83d' }, 'unit_id', 'must not contain a NUL character or a lone surrogate'],
    [{ unit_type: 'robot' }, 'unit_type', 'must be one of: user, household, session'],
    [{ context: [] }, 'context', 'must be an object'],
    [{ requested_experiments: null }, 'requested_experiments', 'required'],
    [{ requested_experiments: 'ranker' }, 'requested_experiments', 'must be an array'],
    [{ requested_experiments: ['a', 1] }, 'requested_experiments', 'item 2 must be a string'],
    [
      { requested_experiments: Array(101).fill('a') },
      'requested_experiments',
      'must have at most 100 items',
    ],
  ])('is refused with the field and the cause (%#)', async (fields, field, error) => {
    const { body } = await requestAssignments(service, 'u', fields).expect(400);
    expect(body).toMatchObject({
      error: 'validation_error',
      message: 'Invalid request body',
      details: [{ field, error }],
    });
  });

  it('may carry fields of a later version', async () => {
    expect(await outcome(service, 'u', { context: null, sdk: 2 })).toBe('not_found');
  });
});

describe('the first assignment', () => {
  it('is one row and one answer for 50 racing requests on two instances that disagree', async () => {
    const replica = await service.replica();
    await createExperiment(service, { variants: split({ control: 1, treatment: 0 }) });
    await outcome(replica, 'warms-its-memory');
    await change(service, allTo('treatment')).expect(200);
    expect([await outcome(service, 'a'), await outcome(replica, 'b')]).toEqual([
      'treatment',
      'control',
    ]);

    const answers = await Promise.all(
      Array.from({ length: 50 }, (_, index) => outcome(index % 2 ? service : replica, 'racer')),
    );
    const [winner] = answers;
    expect(new Set(answers).size).toBe(1);
    expect(await service.sql(`SELECT FROM assignments WHERE unit_id = 'racer'`)).toHaveLength(1);

    const loser = winner === 'control' ? 'treatment' : 'control';
    await change(service, allTo(loser)).expect(200);
    await service.restart();
    expect([await outcome(service, 'racer'), await outcome(service, 'newcomer')]).toEqual([
      winner,
      loser,
    ]);
  });

  it('outlasts a pause, and a traffic of 0', async () => {
    await createExperiment(service);
    const first = await outcome(service, 'u');
    await move(service, 'pause');
    expect(await outcome(service, 'u')).toBe('not_active');
    await change(service, { traffic: 0 });
    await move(service, 'activate');
    const replica = await service.replica();
    expect([await outcome(replica, 'u'), await outcome(replica, 'newcomer')]).toEqual([
      first,
      'not_in_traffic',
    ]);
  });

  it('is honoured by a replica that has not yet heard of its variant', async () => {
    const replica = await service.replica();
    await createExperiment(service, { variants: split({ control: 1 }) });
    await outcome(replica, 'warms-its-memory');
    await change(service, { variants: split({ control: 0, late: 1 }) }).expect(200);
    expect([await outcome(service, 'u'), await outcome(replica, 'u')]).toEqual(['late', 'late']);
  });

  it('is listed for its unit', async () => {
    await createExperiment(service);
    const variant_name = await outcome(service, 'a/b c');
    const { body } = await service
      .as('experimenter')
      .get(`/api/v1/units/${encodeURIComponent('a/b c')}/assignments`);
    expect(body.data).toMatchObject([
      {
        experiment_name: 'ranker',
        variant_name,
        unit_type: 'user',
        assigned_at: service.clock.now().toISOString(),
      },
    ]);
  });

  it('is a 503 while PostgreSQL is stopped, when a repeat is still answered', async () => {
    const { postgres, remove } = await startTemporaryPostgres();
    const alone = await new TestService(assignmentService, {
      env: { DATABASE_URL: postgres.url },
    }).start();
    try {
      await createExperiment(alone);
      const first = await outcome(alone, 'known');
      // A write has the tenant's experiments read again, which must not cost the copy in memory.
      await change(alone, { description: 'Just before the outage' }).expect(200);
      await postgres.stop();
      const { body } = await requestAssignments(alone, 'new')
        .expect(503)
        .expect('cache-control', 'no-store');
      expect(body).toMatchObject({
        error: 'service_unavailable',
        message: 'Database temporarily unavailable',
        retry_after: 5,
      });
      expect(await outcome(alone, 'known')).toBe(first);
      await postgres.start();
      expect(await outcome(alone, 'new')).toMatch(/control|treatment/);
    } finally {
      await alone.stop();
      await remove();
    }
  });
});

it('shows a change on another replica at its next poll', async () => {
  const replica = await service.replica();
  expect(await outcome(replica, 'u')).toBe('not_found');
  await createExperiment(service, { status: 'paused' });
  await replica.runJobs();
  expect(await outcome(replica, 'u')).toBe('not_active');
});

describe('rate limits', () => {
  const statuses = async (instance, units) =>
    (await Promise.all(units.map((unit) => requestAssignments(instance, unit)))).map(
      ({ status }) => status,
    );

  it('allow a unit 100 requests a minute over all replicas', async () => {
    const replica = await service.replica();
    await requestAssignments(service, 'busy')
      .expect('ratelimit-policy', '10000;w=60, 100;w=60')
      .expect('ratelimit-limit', '100')
      .expect('ratelimit-remaining', '99');
    await statuses(service, Array(59).fill('busy'));
    await service.runJobs();
    await replica.runJobs();
    expect(
      (await statuses(replica, Array(45).fill('busy'))).filter((status) => status === 200),
    ).toHaveLength(40);

    const { body } = await requestAssignments(replica, 'busy')
      .expect(429)
      .expect('retry-after', '60')
      .expect('ratelimit-reset', '60');
    expect(body).toMatchObject({
      error: 'rate_limited',
      message: 'Too many requests',
      retry_after: 60,
    });
    await requestAssignments(replica, 'quiet').expect(200);
    service.clock.advance({ seconds: 60 });
    await requestAssignments(replica, 'busy').expect(200);
  });

  it('count each token subject apart', async () => {
    const strict = await service.replica({ RATE_LIMIT_ASSIGNMENTS_PER_CALLER: '2' });
    expect((await statuses(strict, ['a', 'b', 'c'])).sort()).toEqual([200, 200, 429]);
    await strict
      .as('producer', { subject: 'other' })
      .post('/api/v1/assignments', { unit_type: 'user', unit_id: 'a', requested_experiments: [] })
      .expect(200);
  });
});
