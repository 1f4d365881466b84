// Segment's and RudderStack's own SDKs against the built service. Each sends the same visit.
import { spawn } from 'node:child_process';
import { cpSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { ApiClient, createDatabase, eventually, spawnService } from '@assay/testing';
import { launchChromium, useSites } from './browser.fixtures';
import { cleanEnv, run, useOutsideFolder } from './shipping.fixtures';

const cwd = useOutsideFolder();
const startSite = useSites();
const NPM = [
  '@segment/analytics-next@1.84.3',
  '@rudderstack/analytics-js@3.34.1',
  '@rudderstack/rudder-sdk-node@3.1.1',
];
const PYPI = ['segment-analytics-python==2.4.0', 'rudder-sdk-python==2.1.9'];
const COPY_JARS = 'org.apache.maven.plugins:maven-dependency-plugin:3.6.1:copy-dependencies';
const DAY_MS = 86_400_000;

let service, url, browser, origin, kotlinKey;

beforeAll(async () => {
  cpSync(join(__dirname, 'segment'), cwd, { recursive: true });
  await Promise.all([
    run('npm', ['install', '--prefix', cwd, '--ignore-scripts', '--no-audit', ...NPM], { cwd }),
    run('python3', ['-m', 'pip', 'install', '--target', 'python', ...PYPI], { cwd }),
    run('mvn', ['-q', '-B', COPY_JARS, '-DoutputDirectory=jars'], { cwd }),
  ]);

  origin = await startSite(join(cwd, 'page.fixtures.mjs'));
  service = spawnService('event-ingestion-service', {
    DATABASE_URL: await createDatabase(),
    CORS_ORIGINS: origin,
  });
  url = await service.listening;
  browser = await launchChromium();
}, 600_000);

afterAll(async () => {
  await Promise.all([browser?.close(), service?.stop()]);
  // The SDK keeps its queue and its user in a folder that is named after its key.
  if (kotlinKey) rmSync(join('/tmp/analytics-kotlin', kotlinKey), { recursive: true, force: true });
});

/** A tenant for the running test. */
const as = (role) =>
  new ApiClient(() => url, {
    subject: 'shop',
    tenantId: expect.getState().currentTestName,
    roles: [role],
  });
const list = async (path) => (await as('admin').get(`/api/v1/${path}`).expect(200)).body.data;

/** Waits for the visit, and checks it. */
async function expectVisit(since) {
  await eventually(async () => expect(await list('events')).toHaveLength(4), 60_000);
  const events = await list('events');
  const byType = Object.fromEntries(events.map((event) => [event.event_type, event]));
  const visitor = { unit_type: 'session', unit_id: byType['custom.rated_👍']?.unit_id };
  const user = { unit_type: 'user', unit_id: 'u' };
  expect(byType).toMatchObject({
    'custom.rated_👍': visitor,
    'custom.identify': { ...user, links: [visitor], payload: { plan: 'pro' } },
    'custom.order_completed': { ...user, links: [visitor] },
    'custom.alias': { ...user, links: [visitor] },
  });
  expect(byType['custom.order_completed'].metrics).toEqual({ revenue: 19.5 });
  for (const { timestamp, received_at } of events) {
    expect(Date.parse(timestamp)).toBeGreaterThanOrEqual(since);
    expect(Date.parse(timestamp)).toBeLessThanOrEqual(Date.parse(received_at));
  }
  expect(JSON.stringify(events)).not.toMatch(/eyJhbG|assay_[\da-f]{8}_/);
  expect(await list('dead-letters')).toEqual([]);
}

const keyOf = (role) => as('admin').newKey(role);
const python = (name, key) => ['python3', 'from_python.py', name, url, key];
const java = (...args) => ['java', '-Dfile.encoding=UTF-8', '-cp', 'jars/*', ...args];

it.each([
  ['Segment for Java', async () => java('FromJava.java', url, await keyOf('producer'))],
  ['Segment for Python', async () => python('segment', await keyOf('producer'))],
  ['RudderStack for Python, with a token', () => python('rudderstack', as('producer').token)],
  [
    'RudderStack for Node',
    async () => [process.execPath, 'rudderstack-node.fixtures.mjs', url, await keyOf('producer')],
  ],
  [
    'Segment for Kotlin',
    async () => java('FromKotlin.java', url, (kotlinKey = await keyOf('tracker'))),
  ],
])('%s', async (_name, commandLine) => {
  const since = Date.now();
  const [command, ...args] = await commandLine();
  const env = { ...cleanEnv, PYTHONPATH: 'python' };
  const program = spawn(command, args, { cwd, env, stdio: ['ignore', 'ignore', 'inherit'] });
  try {
    await expectVisit(since);
  } finally {
    program.kill();
  }
});

describe('in a browser whose clock is a day slow', () => {
  const deliveryStrategy = { strategy: 'batching', config: { size: 4 } };

  it.each([
    ['Segment', 'segment', {}, '/v1/t'],
    [
      'Segment, in batches',
      'segment',
      { integrations: { 'Segment.io': { deliveryStrategy } } },
      '/v1/b',
    ],
    ['RudderStack', 'rudderStack', {}, '/v1/track'],
  ])('%s', async (_name, sdk, options, path) => {
    const since = Date.now();
    const page = await browser.newPage();
    const asked = [];
    page.on('request', (request) => asked.push(request.url()));
    await page.clock.setSystemTime(since - DAY_MS);
    await page.goto(origin);
    const key = await keyOf('tracker');
    await page.evaluate(`app.${sdk}(...${JSON.stringify([url, key, options])})`);

    await expectVisit(since);
    const [{ extra }] = await list('events');
    expect(Date.parse(extra.segment.originalTimestamp)).toBeLessThan(since - DAY_MS / 2);
    expect(asked).toContain(url + path);
    expect(new Set(asked.map((each) => new URL(each).origin))).toEqual(new Set([origin, url]));
    await page.close();
  });
});
