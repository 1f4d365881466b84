import { signToken } from '@assay/auth';
import { createDatabase, spawnService, TEST_SECRET } from '@assay/testing';
import {
  assignmentApi,
  AssignmentClient,
  complianceApi,
  EventBuffer,
  ingestionApi,
  parseConfig,
  unwrap,
} from '.';

const POLICY = '3f2b8c1e-7a44-4d0b-9c55-0e6d1a2b3c4d';
const token = () =>
  signToken(
    { subject: 'sdk', tenantId: 'ours', roles: ['admin'] },
    { secret: TEST_SECRET, now: new Date(), lifetimeSeconds: 600 },
  );

let services, assignment, ingestion;
beforeAll(async () => {
  const env = { DATABASE_URL: await createDatabase(), RATE_LIMIT_EVENTS_PER_UNIT: '300' };
  services = ['assignment-service', 'event-ingestion-service'].map((name) =>
    spawnService(name, env),
  );
  [assignment, ingestion] = await Promise.all(
    services.map(async ({ listening }) => ({ url: await listening, token })),
  );
  const variants = [{ name: 'only', allocation: 1, config: { policy_version_id: POLICY } }];
  await unwrap(
    assignmentApi(assignment).POST('/api/v1/experiments', {
      body: { name: 'ranker', unit_type: 'user', status: 'active', variants },
    }),
  );
});
afterAll(() => Promise.all(services.map((service) => service.stop())));

it("throws the service's own words for a refusal", async () => {
  const call = assignmentApi(assignment).GET('/api/v1/experiments/{name}', {
    params: { path: { name: 'a b' } },
  });
  await expect(unwrap(call)).rejects.toMatchObject({
    status: 404,
    message: 'There is no experiment named "a b"',
    problem: { error: 'not_found' },
  });
});

it('gives compliance the tenant and an idempotency key', async () => {
  const fetch = jest.fn(async () => Response.json({}));
  await complianceApi({ url: 'http://localhost', token, fetch }).POST('/api/v1/assignments');
  expect(Object.fromEntries(fetch.mock.calls[0][0].headers)).toMatchObject({
    'x-tenant-id': 'ours',
    'idempotency-key': expect.stringMatching(/^[\da-f-]{36}$/),
  });
});

it('parses a config of either format, and refuses any other', () => {
  const unified = {
    execution_strategy: 'mlflow_model',
    mlflow_model: { policy_version_id: POLICY },
  };
  expect([parseConfig({ policy_version_id: POLICY }), parseConfig(unified)]).toEqual(
    Array(2).fill({ ...unified, params: {} }),
  );
  expect(() => parseConfig({})).toThrow('Invalid config format');
});

describe('AssignmentClient', () => {
  const request = { unit_type: 'user', unit_id: 'u', requested_experiments: ['ranker'] };
  const users = (length) =>
    Array.from({ length }, (_, index) => ({ unit_type: 'user', unit_id: `u${index}` }));

  it('asks once in five minutes, and again for another context or on demand', async () => {
    let time = 0;
    const calls = jest.fn(fetch);
    const client = new AssignmentClient({ ...assignment, fetch: calls, now: () => time });
    const [first] = await Promise.all([
      client.getAssignments(request),
      client.getAssignments(request),
    ]);
    first.assignments.pop();
    time = 299_999;
    expect([
      (await client.getAssignments(request)).assignments.length,
      calls.mock.calls.length,
    ]).toEqual([1, 1]);

    time = 300_000;
    await client.getAssignments(request);
    await client.getAssignments(request, { refresh: true });
    await client.getAssignments({ ...request, context: { app_version: '2' } });
    expect(calls).toHaveBeenCalledTimes(4);
  });

  it('falls back on its last answer during an outage, and remembers no failure', async () => {
    const calls = jest.fn(fetch).mockRejectedValueOnce(new Error('down'));
    const client = new AssignmentClient({ ...assignment, fetch: calls });
    await expect(client.getAssignments(request)).rejects.toThrow('down');
    const answer = await client.getAssignments(request);
    calls.mockRejectedValueOnce(new Error('down'));
    expect(await client.getAssignments(request, { refresh: true })).toEqual(answer);
  });

  it('keeps an answer with prompts apart from one without, and splits a batch that is too large', async () => {
    const api = assignmentApi(assignment);
    const template = 'x'.repeat(200_000);
    const { id } = await unwrap(
      api.POST('/api/v1/prompts/{name}/versions', {
        params: { path: { name: 'long' } },
        body: { template },
      }),
    );
    const prompt_config = { prompt_version_id: id, model_provider: 'other', model_name: 'small' };
    const variants = [
      {
        name: 'only',
        allocation: 1,
        config: { execution_strategy: 'prompt_template', prompt_config },
      },
    ];
    await unwrap(
      api.POST('/api/v1/experiments', {
        body: { name: 'chat', unit_type: 'user', status: 'active', variants },
      }),
    );

    const client = new AssignmentClient(assignment);
    const chat = { ...request, requested_experiments: ['chat'] };
    const promptOf = async (asked) => (await client.getAssignments(asked)).assignments[0].prompt;
    expect(await promptOf(chat)).toBeUndefined();
    expect(await promptOf({ ...chat, include_prompts: true })).toEqual({
      id,
      version: 1,
      template,
    });

    const { results } = await client.getBatch({
      units: users(90),
      requested_experiments: ['chat'],
      include_prompts: true,
    });
    expect(results.map(({ assignments }) => assignments[0].prompt.id)).toEqual(Array(90).fill(id));
  });

  it('assigns any number of units in order, and waits out a rate limit', async () => {
    const calls = jest
      .fn(fetch)
      .mockImplementationOnce(fetch)
      .mockResolvedValueOnce(Response.json({}, { status: 429, headers: { 'retry-after': '42' } }));
    const sleep = jest.fn();
    const client = new AssignmentClient({ ...assignment, fetch: calls, sleep });
    const batch = { units: users(2001), requested_experiments: ['ranker'] };
    expect((await client.getBatch(batch)).results).toMatchObject(batch.units);
    expect([calls.mock.calls.length, sleep.mock.calls]).toEqual([4, [[42_000]]]);

    batch.units[1005].unit_id = '';
    await expect(client.getBatch(batch)).rejects.toThrow(
      /units\[5\]\.unit_id.*starts at unit 1000/,
    );
  });
});

describe('EventBuffer', () => {
  const event = (unit_id, fields) => ({
    event_type: 'plan_accepted',
    unit_type: 'user',
    unit_id,
    ...fields,
  });
  const storedIds = async (unit_id) =>
    (
      await unwrap(
        ingestionApi(ingestion).GET('/api/v1/events', {
          params: { query: { unit_id, limit: 200 } },
        }),
      )
    ).data
      .map(({ event_id }) => event_id)
      .reverse();
  const setUp = (options) => {
    const [onFailure, sleep] = [jest.fn(), jest.fn(async () => undefined)];
    return {
      onFailure,
      sleep,
      buffer: new EventBuffer({ ...ingestion, onFailure, sleep, ...options }),
    };
  };

  it('delivers each event once and in order, through lost answers, by the time it is closed', async () => {
    let calls = 0;
    const losesEveryOtherAnswer = async (request) => {
      const response = await fetch(request);
      if (calls++ % 2 === 0) throw new Error('connection reset');
      return response;
    };
    const { buffer, onFailure } = setUp({ fetch: losesEveryOtherAnswer });
    const ids = Array.from({ length: 150 }, () => buffer.log(event('steady')));
    await buffer.close();
    expect([await storedIds('steady'), calls, onFailure.mock.calls]).toEqual([ids, 4, []]);
    expect(() => buffer.log(event('late'))).toThrow('closed');
  });

  it('hands back a refused event without retrying, and keeps large batches within the limit', async () => {
    const { buffer, onFailure, sleep } = setUp();
    const event_id = buffer.log(event('large', { event_type: 'unheard_of' }));
    for (let count = 0; count < 11; count++)
      buffer.log(event(`large-${count}`, { payload: { text: 'x'.repeat(1_000_000) } }));
    await buffer.close();
    expect(onFailure.mock.calls).toMatchObject([
      [
        {
          events: [{ event_id }],
          error: { message: expect.stringMatching(/^invalid_event_type/) },
        },
      ],
    ]);
    expect([(await storedIds('large-10')).length, sleep.mock.calls]).toEqual([1, []]);
  });

  it("waits out a unit's rate limit, and hands back what is still refused at the last attempt", async () => {
    const { buffer, onFailure, sleep } = setUp({ maxAttempts: 2, batchSize: 1000 });
    const ids = Array.from({ length: 301 }, () => buffer.log(event('chatty')));
    await buffer.close();
    expect(sleep.mock.calls[0][0]).toBeGreaterThan(10_000);
    expect(onFailure.mock.calls).toMatchObject([[{ events: [{ event_id: ids[300] }] }]]);
  });
});
