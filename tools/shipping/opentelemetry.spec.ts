// OpenTelemetry's own SDKs against the built services. Each app holds the same chat with a mock
// model, and is told of Assay by environment variables alone.
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { ApiClient, createDatabase, eventually, spawnService } from '@assay/testing';
import { startModel, USAGE } from './opentelemetry/model.fixtures';
import { cleanEnv, run, useOutsideFolder } from './shipping.fixtures';

const cwd = useOutsideFolder();
const NPM = [
  '@opentelemetry/api@1.9.1',
  '@opentelemetry/sdk-node@0.223.3',
  'ai-6@npm:ai@6.0.347',
  'ai-7@npm:ai@7.0.185',
  '@ai-sdk/openai@3.0.141',
  '@ai-sdk/otel@1.0.185',
  'zod@4.6.7',
];
const PYPI = [
  'opentelemetry-sdk==1.45.3',
  'opentelemetry-exporter-otlp-proto-http==1.45.1',
  'opentelemetry-exporter-otlp-json-http==0.66b1',
  'opentelemetry-instrumentation-genai-openai==1.3b0',
  'opentelemetry-util-genai==1.3b0',
  'openinference-instrumentation-openai==0.1.81',
  'openai==3.75.0',
];
const MODEL_PRICES = JSON.stringify({ small: { input: 0.15, output: 0.6 } });
const COST_OF_A_CALL = 0.00027;
const CALLS = 3;

const node = (version) => [process.execPath, 'chat.fixtures.mjs', version];
const python = (encoding, instrumentation) => ['python3', 'chat.py', encoding, instrumentation];
const APPS = [
  { name: 'Node, protobuf, Vercel AI SDK 7', command: node('7'), evaluates: true },
  {
    name: 'Node, gzipped JSON, Vercel AI SDK 6',
    command: node('6'),
    evaluates: true,
    env: { OTEL_EXPORTER_OTLP_PROTOCOL: 'http/json', OTEL_EXPORTER_OTLP_COMPRESSION: 'gzip' },
  },
  {
    name: "Python, gzipped protobuf, OpenTelemetry's instrumentation",
    command: python('proto', 'opentelemetry.instrumentation.genai.openai'),
    env: {
      OTEL_EXPORTER_OTLP_COMPRESSION: 'gzip',
      OTEL_INSTRUMENTATION_GENAI_CAPTURE_MESSAGE_CONTENT: 'span_only',
    },
  },
  {
    name: 'Python, JSON, OpenInference',
    command: python('json', 'openinference.instrumentation.openai'),
  },
];

let model, services, urls;

beforeAll(async () => {
  cpSync(join(__dirname, 'opentelemetry'), cwd, { recursive: true });
  await Promise.all([
    run('npm', ['install', '--prefix', cwd, '--ignore-scripts', '--no-audit', ...NPM], { cwd }),
    run('python3', ['-m', 'pip', 'install', '--no-compile', '--target', 'python', ...PYPI], {
      cwd,
    }),
  ]);
  model = await startModel();
  const env = { DATABASE_URL: await createDatabase(), MODEL_PRICES };
  services = ['assignment', 'event-ingestion', 'ground-truth'].map((name) =>
    spawnService(`${name}-service`, env),
  );
  urls = await Promise.all(services.map(({ listening }) => listening));
}, 600_000);

afterAll(async () => {
  model?.stop();
  await Promise.all(services?.map((service) => service.stop()) ?? []);
});

/** Resolves with all that the app prints, which is where an SDK complains. */
function chat(command, token, env = {}) {
  return run('sh', ['-c', '"$@" 2>&1', 'sh', ...command, 'ada', 'small'], {
    cwd,
    env: {
      ...cleanEnv,
      PYTHONPATH: 'python',
      OPENAI_BASE_URL: model.url,
      OPENAI_API_KEY: 'none',
      OTEL_LOG_LEVEL: 'warn',
      OTEL_EXPORTER_OTLP_ENDPOINT: urls[1],
      OTEL_EXPORTER_OTLP_HEADERS: `Authorization=Bearer%20${token}`,
      ...env,
    },
  });
}

const metric = (kind, field, event_type = 'custom.llm_call') => ({
  name: field,
  event_type,
  kind,
  field,
});
const config = { policy_version_id: '3f2b8c1e-7a44-4d0b-9c55-0e6d1a2b3c4d' };
const EXPERIMENT = {
  name: 'models',
  unit_type: 'user',
  status: 'active',
  variants: [
    { name: 'control', allocation: 1, config },
    { name: 'treatment', allocation: 0, config },
  ],
  metrics: [
    ...['latency_ms', 'error'].map((field) => metric('mean', field)),
    ...['input_tokens', 'output_tokens', 'cost_usd'].map((field) => metric('sum', field)),
    metric('mean', 'relevance', 'custom.evaluation'),
  ],
};

describe.each(APPS)('$name', ({ name, command, env, evaluates }) => {
  const as = (role, service) =>
    new ApiClient(() => urls[service], { subject: role, tenantId: name, roles: [role] });
  const [assignment, ingestion, groundTruth] = [0, 1, 2].map((service) => as('admin', service));
  let output;

  beforeAll(async () => {
    await assignment.post('/api/v1/experiments', EXPERIMENT).expect(201);
    const unit = { unit_type: 'user', unit_id: 'ada', requested_experiments: ['models'] };
    await assignment.post('/api/v1/assignments', unit).expect(200);
    const dataset = await groundTruth.put('/v1/datasets/chats', { capture: { sampleRate: 1 } });
    expect(dataset.ok).toBe(true);
    output = await chat(command, await ingestion.newKey('producer'), env);
  }, 120_000);

  it('has nothing refused, and nothing to complain of', async () => {
    expect(output).toBe('');
    expect((await ingestion.get('/api/v1/dead-letters').expect(200)).body.data).toEqual([]);
  });

  it("shows each call's latency, tokens and cost once in an experiment's results", () =>
    eventually(async () => {
      const { metrics } = (await assignment.get('/api/v1/experiments/models/results')).body;
      const means = Object.fromEntries(metrics.map((one) => [one.name, one.variants[0].mean]));
      expect(means).toMatchObject({
        input_tokens: CALLS * USAGE.prompt_tokens,
        output_tokens: CALLS * USAGE.completion_tokens,
        cost_usd: expect.closeTo(CALLS * COST_OF_A_CALL, 9),
        error: 0,
        ...(evaluates && { relevance: 0.75 }),
      });
      expect(means.latency_ms).toBeGreaterThan(0);
    }, 20_000));

  it('has its conversation captured for review', () =>
    eventually(async () => {
      const { data } = (await groundTruth.get('/v1/ground-truths?status=draft')).body;
      const items = data.map(({ question, answer, history }) => ({ question, answer, history }));
      expect(items.sort((a, b) => a.history.length - b.history.length)).toEqual([
        { history: [], question: 'What is in my pantry?', answer: 'You have rice.' },
        {
          history: [
            { role: 'user', content: 'What is in my pantry?' },
            { role: 'assistant', content: 'You have rice.' },
          ],
          question: 'How long do I boil it?',
          answer: 'Twelve minutes.',
        },
      ]);
    }, 20_000));
});

it("tells Node's exporter why calls without a unit were rejected", async () => {
  const identity = { subject: 'app', tenantId: 'nameless', roles: ['admin'] };
  const ingestion = new ApiClient(() => urls[1], identity);
  const output = await chat(node('7'), ingestion.token, { ANONYMOUS: 'true' });
  expect(output).toMatch(/rejectedSpans\W+3.*there is no user\.id/);
  const { data } = (await ingestion.get('/api/v1/dead-letters').expect(200)).body;
  expect(data.filter(({ body }) => body.includes('custom.llm_call'))).toHaveLength(CALLS);
});
