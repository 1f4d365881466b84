import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { API, problem, useCompliance } from '../compliance.fixtures';

const DRAFT = {
  courseId: 'infection',
  title: 'Infection control renewal',
  recurrence: 'half_yearly',
  dueDays: 21,
  graceDays: 0,
  rationale: 'Two people have lapsed.',
};

/** A message as the Messages API documents it. */
const message = (text, fields = {}) => ({
  id: 'msg_1',
  type: 'message',
  role: 'assistant',
  model: 'claude-sonnet-4-6',
  content: [{ type: 'text', text: typeof text === 'string' ? text : JSON.stringify(text) }],
  stop_reason: 'end_turn',
  stop_sequence: null,
  usage: { input_tokens: 1000, output_tokens: 200 },
  ...fields,
});
const failure = (type) => ({ type: 'error', error: { type, message: 'No' } });

const provider = { requests: [], status: 200, body: undefined };
const server = createServer(async (request, response) => {
  provider.requests.push({ url: request.url, headers: request.headers, body: await json(request) });
  if (provider.body === undefined) return;
  response.writeHead(provider.status, {
    'content-type': 'application/json',
    'retry-after-ms': '1',
  });
  response.end(JSON.stringify(provider.body));
});

const { service, post, get, put, act, assign, hire, complete, travel } = useCompliance();
let withModel;
const modelSettings = () => ({
  ANTHROPIC_API_KEY: 'test-key',
  ANTHROPIC_BASE_URL: `http://127.0.0.1:${server.address().port}`,
});
beforeAll(async () => {
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  withModel = await service.replica(modelSettings());
});
afterAll(() => void server.close().closeAllConnections());

const suggest = (from = service, orgUnitId = 'hospital') =>
  from
    .as('compliance_admin', { tenant: service.tenant })
    .post(`${API}/assignments/suggest`, { context: { orgUnitId, complianceFramework: 'JCI' } });

beforeEach(async () => {
  Object.assign(provider, { requests: [], status: 200, body: undefined });
  await put('/directory/org-units/er', { parentId: 'hospital' });
  await put('/courses/forklift', {});
  await put('/courses/infection', { title: 'Infection control' });
  const taken = { person_a: '2024-06-01', person_b: '2024-07-01', person_c: '2025-12-01' };
  for (const [id, day] of Object.entries(taken)) {
    await hire(id, { orgUnitId: 'er' });
    await complete(id, `${day}T00:00:00Z`, { courseId: 'infection' });
  }
});

describe('without a key', () => {
  it('the rules propose what has lapsed, until no gap is left', async () => {
    const { body } = await suggest().expect(200);
    expect(body).toMatchObject({
      proposal: { courseId: 'infection', startDate: '2026-01-15' },
      aiProvenance: { model: 'rules', cost: { microUSD: 0, tokens: { in: 0, out: 0 } } },
      rationale: { en: expect.stringMatching(/^2 of 3 people/) },
    });
    expect((await get('/assignments')).data).toEqual([]);

    await act((await post('/assignments', body.proposal).expect(201)).body.id, 'activate');
    expect((await suggest()).body.proposal.courseId).toBe('forklift');
    await assign({ courseId: 'forklift' });
    expect((await suggest()).body).toMatchObject({
      proposal: null,
      rationale: { en: expect.stringMatching(/no gap/) },
    });
  });
});

describe('with a key', () => {
  it('the model drafts from counts alone, and its usage is reported', async () => {
    await travel('2026-08-31');
    provider.body = message(DRAFT);
    const { body } = await suggest(withModel).expect(200);
    expect(body).toMatchObject({
      proposal: { title: { en: DRAFT.title }, dueOffset: 'P21D' },
      aiProvenance: {
        model: 'claude-sonnet-4-6',
        cost: { microUSD: 6000, tokens: { in: 1000, out: 200 } },
      },
      rationale: { en: DRAFT.rationale },
    });
    expect((await post('/assignments', body.proposal).expect(201)).body.warnings).toEqual([]);
    const { rrule, startDate, dueOffset } = body.proposal;
    expect(
      (await post('/assignments/preview', { rrule, startDate, dueOffset })).body.occurrences[1]
        .occurrenceStart,
    ).toBe('2027-02-28');

    const [{ url, headers, body: sent }] = provider.requests;
    expect([url, headers.authorization, sent.output_config.format.type]).toEqual([
      '/v1/messages',
      'Bearer test-key',
      'json_schema',
    ]);
    expect(JSON.parse(sent.messages[0].content).courses[0]).toMatchObject({
      people: 3,
      uncovered: 2,
      lapsed: 2,
    });
    expect(JSON.stringify(sent)).not.toMatch(/person_|example\.com/);
  });

  it('no price is made up, and no call is made without a gap', async () => {
    provider.body = message(DRAFT, { model: 'some-other-model' });
    expect((await suggest(withModel)).body.aiProvenance.cost.microUSD).toBeNull();
    expect((await suggest(withModel, 'empty')).body.proposal).toBeNull();
    expect(provider.requests).toHaveLength(1);
  });

  it.each([
    [200, message('', { stop_reason: 'refusal', content: [] }), /declined/],
    [200, message('{"cour', { stop_reason: 'max_tokens' }), /incomplete/],
    [200, message('Here is my advice'), /not JSON/],
    [200, message([]), /not a draft/],
    [200, message({ ...DRAFT, dueDays: 0 }), /dueDays/],
    [200, message({ ...DRAFT, courseId: 'invented' }), /not offered/],
    [200, null, /cannot be used/],
    [401, failure('authentication_error'), /answered 401/],
    [529, failure('overloaded_error'), /answered 529/],
  ])('a failing provider is dependency-unavailable (%#)', async (status, answer, detail) => {
    Object.assign(provider, { status, body: answer });
    const { body } = await suggest(withModel).expect(503).expect('retry-after', '5');
    expect(body).toMatchObject(problem('assignment/dependency-unavailable', detail));
  });

  it('so is one that stays silent', async () => {
    const impatient = await service.replica({ ...modelSettings(), SUGGEST_TIMEOUT_MS: '50' });
    expect((await suggest(impatient).expect(503)).body.detail).toMatch(/timed out/);
  });
});
