import { once } from 'node:events';
import { createServer } from 'node:http';
import { freePort } from '@assay/local-stack';
import {
  ApiClient,
  createDatabase,
  describeWithKafka,
  eventually,
  query,
  spawnService,
  TEST_SECRET,
} from '@assay/testing';
import pg from 'pg';
import { launch, useFolder } from '../cli.fixtures';

const client = (url, role, subject = 'tester', tenantId = 'acme') =>
  new ApiClient(() => url, { subject, tenantId, roles: [role] });
const config = { policy_version_id: '770e8400-e29b-41d4-a716-446655440001' };

/** The tables, of any schema, in which some row holds the text, also as bytes. */
async function tablesWith(url, text) {
  const tables = await query(
    url,
    "SELECT format('%I.%I', schemaname, relname) AS name FROM pg_stat_user_tables",
  );
  const searches = tables.map(
    ({ name }) => `(SELECT '${name}' AS name FROM ${name} t WHERE t::text ~* $1 LIMIT 1)`,
  );
  const pattern = `${text}|${Buffer.from(text).toString('hex')}`;
  return (await query(url, searches.join(' UNION ALL '), [pattern])).map(({ name }) => name);
}

/** All four services, as `assay start` runs them. */
function itClosesTheLoop(args) {
  const folder = useFolder();
  let portBase, running, databaseUrl;
  beforeAll(async () => {
    portBase = await freePort(10);
    const env = {
      DATA_DIR: folder.path,
      PORT_BASE: String(portBase),
      DATABASE_URL: (databaseUrl = await createDatabase()),
      JWT_SECRET: TEST_SECRET,
      COMPLIANCE_TIMEOUT_MS: '30000',
    };
    running = await launch(env, ['--no-demo', ...args]);
  });
  afterAll(() => running?.stop());

  it("turns a trained expert's review of a production answer, and its correction, into results", async () => {
    const [assignment, ingestion, compliance, truth] = [1, 2, 3, 4].map(
      (offset) => `http://127.0.0.1:${portBase + offset}`,
    );
    const [experimenter, curator, alice] = [
      client(assignment, 'experimenter'),
      client(truth, 'curator'),
      client(truth, 'sme', 'alice'),
    ];
    const log = (role, event) =>
      client(ingestion, role)
        .post('/api/v1/events', {
          unit_type: 'user',
          timestamp: new Date().toISOString(),
          ...event,
        })
        .expect(({ ok }) => expect(ok).toBe(true));
    expect(running.output.stdout).toMatch(
      args.includes('--kafka') ? /events via +Kafka/ : /events via +PostgreSQL/,
    );

    await experimenter
      .post('/api/v1/experiments', {
        name: 'prompts',
        unit_type: 'user',
        status: 'active',
        variants: ['old', 'new'].map((name) => ({ name, allocation: 0.5, config })),
        metrics: [
          ...['unchanged', 'correct', 'helpful'].map((field) => ({
            name: field,
            kind: 'mean',
            field,
          })),
          { name: 'reviews', kind: 'count' },
        ].map((metric) => ({ ...metric, event_type: 'custom.answer_reviewed' })),
      })
      .expect(201);
    await curator
      .put('/v1/datasets/answers', {
        requiredCourseId: 'privacy',
        capture: { sampleRate: 1 },
        rubric: [
          { name: 'correct', kind: 'boolean' },
          { name: 'helpful', kind: 'scale', min: 1, max: 5 },
        ],
      })
      .expect(200);
    await client(compliance, 'compliance_admin')
      .put('/api/v1/directory/users/alice', {})
      .set('idempotency-key', 'alice')
      .expect(200);

    const unit = { unit_type: 'user', unit_id: 'customer' };
    const { body } = await client(assignment, 'producer')
      .post('/api/v1/assignments', { ...unit, requested_experiments: ['prompts'] })
      .expect(200);
    const [{ experiment_id, variant_id, variant_name }] = body.assignments;
    for (const [sender, message_text] of [
      ['user', 'Can I freeze rice?'],
      ['bot', 'One moment.'],
      ['bot', 'Yes. Ask chef@example.com how.'],
    ])
      await log('producer', {
        ...unit,
        event_type: 'message_sent',
        experiments: [{ experiment_id, variant_id }],
        context: { session_id: 's1' },
        payload: { sender, message_text },
      });
    await eventually(async () =>
      expect((await curator.get('/v1/ground-truths')).body.data).toMatchObject([
        { question: 'Can I freeze rice?', answer: 'One moment.\n\nYes. Ask [email] how.' },
      ]),
    );

    const claim = () => alice.post('/v1/assignments/self-serve', { limit: 1 });
    expect((await claim().expect(403)).body.error).toEqual({
      code: 'TRAINING_REQUIRED',
      message: expect.stringContaining('has not been completed'),
    });
    await log('service', {
      unit_id: 'alice',
      event_type: 'custom.course_completed',
      payload: { course_id: 'privacy' },
    });
    await eventually(() => claim().expect(200));

    const [claimed] = (await alice.get('/v1/assignments/my')).body;
    const path = `/v1/assignments/answers/default/${claimed.id}`;
    const approve = ({ etag }, review) =>
      alice
        .put(path, { approve: true, ...review })
        .set('if-match', etag)
        .expect(200);
    const expectResults = (expected) =>
      eventually(async () => {
        const { metrics } = (await experimenter.get('/api/v1/experiments/prompts/results')).body;
        const means = metrics.map(({ name, variants }) => [
          name,
          variants.find((variant) => variant.variant_name === variant_name).mean,
        ]);
        expect(Object.fromEntries(means)).toEqual(expected);
      });

    // She only puts back what masking took.
    await approve(claimed, {
      answer: 'One moment.\n\nYes. Ask chef@example.com how.',
      scores: { correct: true, helpful: 5 },
    });
    await expectResults({ unchanged: 1, correct: 1, helpful: 5, reviews: 1 });

    await approve((await alice.post(`${path}/reopen`).expect(200)).body, {
      answer: 'Yes, once it has cooled.',
      scores: { correct: false, helpful: 2 },
    });
    await expectResults({ unchanged: 0, correct: 0, helpful: 2, reviews: 1 });
  });

  it('leaves nothing of an erased person in any table, not even of what was under way', async () => {
    const [assignment, ingestion, , truth] = [1, 2, 3, 4].map((offset) =>
      client(`http://127.0.0.1:${portBase + offset}`, 'admin', 'root', 'forgetful'),
    );
    const user = { unit_type: 'user', unit_id: 'zelda-user' };
    const session = { unit_type: 'session', unit_id: 'zelda-session' };
    const said = (unit, sender, message_text) => ({
      ...unit,
      event_type: 'message_sent',
      context: { session_id: session.unit_id, city: 'zeldaville' },
      metrics: { latency_ms: 100 },
      payload: { sender, message_text },
    });
    await truth.put('/v1/datasets/answers', { capture: { sampleRate: 1 } }).expect(200);
    for (const unit of [user, session]) {
      const name = unit.unit_type;
      await assignment
        .post('/api/v1/experiments', {
          name,
          unit_type: name,
          status: 'active',
          variants: ['old', 'new'].map((name) => ({ name, allocation: 0.5, config })),
          metrics: [
            {
              name: 'p95',
              event_type: 'message_sent',
              kind: 'quantile',
              field: 'latency_ms',
              quantile: 0.95,
            },
          ],
        })
        .expect(201);
      await assignment
        .post('/api/v1/assignments', { ...unit, requested_experiments: [name] })
        .expect(200);
    }
    const events = [
      said(session, 'user', 'I am zelda'),
      said(session, 'bot', 'Hello, zelda'),
      { ...said(user, 'user', 'It is zelda again'), links: [session] },
      said(user, 'bot', 'Welcome back, zelda'),
      { unit_type: 'household', unit_id: 'home', event_type: 'flow_completed', links: [user] },
      { ...user, event_type: 'custom.course_completed', payload: { course_id: 'privacy' } },
      { ...user, event_type: 'custom.course_started' },
    ];
    const timestamp = new Date().toISOString();
    await ingestion
      .post('/api/v1/events/batch', { events: events.map((event) => ({ ...event, timestamp })) })
      .expect(({ body }) => expect(body).toMatchObject({ accepted: events.length }));
    await eventually(async () => {
      expect(await tablesWith(databaseUrl, 'zelda')).toEqual(
        expect.arrayContaining([
          'ingestion.links',
          'assignment.quantile_values',
          'compliance.completions',
          'compliance.dead_letters',
        ]),
      );
      expect((await truth.get('/v1/ground-truths')).body.data).toHaveLength(2);
    });

    // Keeps ingestion from handling the verdict until the erasure is made.
    const gate = new pg.Client(databaseUrl);
    await gate.connect();
    try {
      await gate.query('BEGIN; LOCK ingestion.handled_messages IN EXCLUSIVE MODE');
      await truth.post('/v1/assignments/self-serve', { limit: 1 }).expect(200);
      const [{ id, etag }] = (await truth.get('/v1/assignments/my')).body;
      await truth
        .put(`/v1/assignments/answers/default/${id}`, { approve: true })
        .set('if-match', etag)
        .expect(200);
      await eventually(async () =>
        expect(await tablesWith(databaseUrl, 'zelda')).toContain('ingestion.deferred_messages'),
      );
      await ingestion.delete('/api/v1/units/user/zelda-user').expect(200);
    } finally {
      await gate.end();
    }
    await eventually(async () => expect(await tablesWith(databaseUrl, 'zelda')).toEqual([]));
    expect((await ingestion.get('/api/v1/events')).body.data).toMatchObject([{ unit_id: 'home' }]);
  });
}

describe('the loop over PostgreSQL', () => itClosesTheLoop([]));
describeWithKafka('the loop over Kafka', () => itClosesTheLoop(['--kafka']));

describe('ground truth as an OAuth2 client', () => {
  // A provider's token for a client names no tenant, since the client serves them all.
  const { token } = new ApiClient(() => '', {
    subject: 'truth-client',
    tenantId: undefined,
    roles: ['service'],
  });
  const provider = createServer((_request, response) =>
    response.end(JSON.stringify({ access_token: token })),
  );
  const services = [];
  afterAll(() => Promise.all([provider.close(), ...services.map((service) => service.stop())]));

  it('is trusted by compliance to name the tenant', async () => {
    await once(provider.listen(0, '127.0.0.1'), 'listening');
    const DATABASE_URL = await createDatabase();
    const start = (name, env) => {
      services.push(spawnService(name, { DATABASE_URL, ...env }));
      return services.at(-1).listening;
    };
    const truth = await start('ground-truth-service', {
      COMPLIANCE_URL: await start('compliance-assignment-service', {
        TRUSTED_SERVICES: 'truth-client',
      }),
      COMPLIANCE_TIMEOUT_MS: '30000',
      OAUTH_TOKEN_URL: `http://127.0.0.1:${provider.address().port}`,
      OAUTH_CLIENT_ID: 'truth-client',
      OAUTH_CLIENT_SECRET: 'secret',
    });
    await client(truth, 'curator')
      .put('/v1/datasets/faq', { requiredCourseId: 'privacy' })
      .expect(200);
    const { body } = await client(truth, 'sme')
      .post('/v1/assignments/self-serve', { dataset: 'faq' })
      .expect(403);
    expect(body.error.message).toContain('not in the directory');
  });
});
