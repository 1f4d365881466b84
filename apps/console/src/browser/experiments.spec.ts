import { eventually } from '@assay/testing';
import { audit } from './accessibility.fixtures';
import {
  button,
  cellsOf,
  confirm,
  describedAs,
  describeInBrowser,
  field,
  link,
  refetch,
  row,
  see,
  submitDialog,
  tab,
  useConsole,
} from './console.fixtures';

const config = { policy_version_id: '770e8400-e29b-41d4-a716-446655440002' };
const event = (event_type, unit_id, more = {}) => ({
  event_type,
  unit_type: 'user',
  unit_id,
  timestamp: new Date().toISOString(),
  ...more,
});

describeInBrowser('the product pages', () => {
  const { api, open } = useConsole('assignment', 'ingestion');
  const asExperimenter = (path) => open(path, 'erin', 'experimenter');
  const log = (events) =>
    api('ingestion')
      .post('/api/v1/events/batch', { events })
      .expect(({ body }) => expect(body.rejected).toBe(0));

  /** An active experiment whose arms have so many `[units, conversions]`. */
  async function run(name, arms) {
    const { body } = await api('assignment')
      .post('/api/v1/experiments', {
        name,
        unit_type: 'user',
        status: 'active',
        variants: ['control', 'bold'].map((each) => ({ name: each, allocation: 0.5, config })),
        metrics: [{ name: 'accepted', event_type: 'plan_accepted', kind: 'conversion' }],
      })
      .expect(201);
    await log(
      arms.flatMap(([units, conversions], arm) =>
        Array.from({ length: units }, (_, index) =>
          event(
            index < conversions ? 'plan_accepted' : 'plan_generated',
            `${name}-${arm}-${index}`,
            {
              experiments: [{ experiment_id: body.id, variant_id: body.variants[arm].id }],
            },
          ),
        ),
      ),
    );
    const results = () => api('assignment').get(`/api/v1/experiments/${name}/results`);
    await eventually(async () =>
      expect((await results()).body.units).toBe(arms[0][0] + arms[1][0]),
    );
  }

  it("take an experiment through its life, with the validator's messages in place", async () => {
    const page = await asExperimenter('/');
    await see(page, 'No experiments yet');
    await link(page, 'New experiment').click();
    const [name, shares, configs] = [
      field(page, 'Name').first(),
      field(page, 'Share'),
      field(page, 'Config'),
    ];
    await name.fill('new');
    await configs.first().fill(JSON.stringify(config));
    await configs.last().fill('{ "execution_strategy": ');
    await describedAs(configs.last(), /not valid JSON/);
    await configs.last().fill('{ "execution_strategy": "prompt_template" }');
    await describedAs(configs.last(), /prompt_config/);
    await configs.last().fill(JSON.stringify(config));

    await shares.last().fill('40');
    await button(page, 'Add a metric').click();
    await field(page, 'Name').last().fill('accepted');
    await field(page, 'Event type').fill('plan_accepted');
    await field(page, 'Targeting').fill('{ "country": { "$near": 1 } }');
    await button(page, 'Create draft').click();
    await see(page.getByRole('region', { name: 'Variants' }), 'allocations must sum to 1');
    await describedAs(field(page, 'Targeting'), /\$near/);
    await audit(page, 'experiment-form');

    await button(page, 'Split evenly').click();
    await field(page, 'Targeting').fill('');
    await button(page, 'Create draft').click();
    await confirm(page, 'Activate');
    await button(page, 'Pause').waitFor();
    await button(page, 'Pin a tester').click();
    await field(page, 'Unit id').fill('tester-1');
    await submitDialog(page, 'Pin');
    await see(row(page, 'tester-1'), 'treatment');
    await audit(page, 'experiment-setup');
    await button(page, 'Unpin').click();
    await see(page, 'Nobody is pinned');

    await link(page, 'Edit').click();
    await shares.first().fill('93');
    await shares.last().fill('7');
    await api('assignment')
      .patch('/api/v1/experiments/new', { description: "A colleague's words" })
      .expect(200);
    await button(page, 'Save changes').click();
    await button(page, 'Save anyway').click();
    await confirm(page, 'Pause');
    await confirm(page, 'Complete');
    await tab(page, 'History').click();
    await see(page, 'variants.treatment.allocation');
    await audit(page, 'experiment-history');
    expect((await api('assignment').get('/api/v1/experiments/new')).body).toMatchObject({
      status: 'completed',
      description: "A colleague's words",
      variants: [{ allocation: 0.93 }, { allocation: 0.07 }],
      metrics: [{ name: 'accepted', role: 'primary' }],
    });
  });

  it('tell the second of two editors what the first has changed', async () => {
    await run('shared', [
      [1, 0],
      [1, 0],
    ]);
    const first = await asExperimenter('/experiments/shared/edit');
    const second = await open('/experiments/shared/edit', 'finn', 'experimenter');
    const stored = async () => (await api('assignment').get('/api/v1/experiments/shared')).body;
    await field(second, 'Description').fill('Second thoughts');
    await field(first, 'Description').fill('First thoughts');
    await field(first, 'Traffic').fill('40');
    await button(first, 'Save changes').click();
    await see(first, 'Experiment saved');

    await refetch(second, '/experiments/shared');
    await button(second, 'Save changes').click();
    const notice = second.getByRole('alert');
    await see(notice, 'Someone else has changed this experiment');
    expect(await notice.locator('dd').allInnerTexts()).toEqual(['First thoughts', '40%']);
    expect(await field(second, 'Description').inputValue()).toBe('Second thoughts');
    await audit(second, 'experiment-conflict');

    // Only the notice's own button goes ahead, and only over the changes that it shows.
    expect(await button(second, 'Save changes').isDisabled()).toBe(true);
    await api('assignment').patch('/api/v1/experiments/shared', { traffic: 0.3 }).expect(200);
    await button(second, 'Save anyway').click();
    await see(notice, '30%');
    expect((await stored()).description).toBe('First thoughts');
    await button(second, 'Save anyway').click();
    await see(second, 'Experiment saved');
    expect(await stored()).toMatchObject({ description: 'Second thoughts', traffic: 0.3 });

    await button(second, 'Complete').click();
    await api('assignment').post('/api/v1/experiments/shared/pause').expect(200);
    await refetch(second, '/experiments/shared');
    await button(second.getByRole('dialog'), 'Complete').click();
    await see(notice, 'Paused');
    await audit(second, 'experiment-transition-conflict');
    await submitDialog(second, 'Complete anyway');
    expect((await stored()).status).toBe('completed');
  });

  it('neither replace nor remove a pin that someone else has made', async () => {
    await run('pinned', [
      [1, 0],
      [1, 0],
    ]);
    const pin = (variant_name) =>
      api('assignment').put('/api/v1/experiments/pinned/overrides/tess', { variant_name });
    await pin('control');
    const page = await asExperimenter('/experiments/pinned?tab=setup');
    await button(page, 'Pin a tester').click();
    await field(page, 'Unit id').fill('tess');
    await button(page, 'Pin').click();
    await describedAs(field(page, 'Unit id'), /pinned already/);
    await submitDialog(page, 'Cancel');

    await see(row(page, 'tess'), 'control');
    await pin('bold');
    await button(page, 'Unpin').click();
    await see(page, 'Someone else has changed the pin of tess');
    await see(row(page, 'tess'), 'bold');
    await button(page, 'Unpin').click();
    await see(page, 'Nobody is pinned');
  });

  it('hang up on results that nobody waits for', async () => {
    await run('slow', [
      [1, 0],
      [1, 0],
    ]);
    const page = await asExperimenter('/experiments');
    await page.route('**/results', () => undefined);
    await Promise.all([page.waitForRequest('**/results'), link(page, 'slow').click()]);
    const [abandoned] = await Promise.all([page.waitForEvent('requestfailed'), page.goBack()]);
    expect(abandoned.url()).toMatch(/results$/);
  });

  it('put the recommendation first, and withhold it under a sample-ratio alarm', async () => {
    await run('winner', [
      [400, 80],
      [400, 200],
    ]);
    await run('skewed', [
      [300, 60],
      [100, 50],
    ]);
    const page = await asExperimenter('/experiments');
    await row(page, 'skewed').waitFor();
    await audit(page, 'experiments');

    await link(page, 'winner').click();
    expect(await page.getByRole('heading', { level: 2 }).first().innerText()).toBe('Ship bold');
    expect(await cellsOf(row(page, 'bold'))).toEqual([
      'bold 400 units',
      '50%',
      '+150%',
      expect.stringMatching(/^\+1\d.* pp to \+4\d.* pp: better$/),
      '< 0.001',
    ]);
    await page.getByRole('application', { name: 'accepted by day' }).focus();
    await see(page.locator('.recharts-tooltip-wrapper'), 'bold : 50%');
    await page.getByText('Fixed size').click();
    // 30 points, and 1.96 standard errors of 3.2 points to either side.
    await see(row(page, 'bold'), '+23.7 pp to +36.3 pp');
    await audit(page, 'experiment-results');

    await page.goBack();
    await link(page, 'skewed').click();
    await see(page.getByRole('alert'), 'bold has 100, where 200 were expected');
    await see(page, 'No recommendation');
    await audit(page, 'experiment-alarm');
  });

  it('show quantiles and ratios, and keep the options that the form has no field for', async () => {
    await run('costs', [
      [20, 10],
      [20, 5],
    ]);
    const source = { event_type: 'plan_generated', field: 'cost', goal: 'decrease' };
    const metrics = [
      { ...source, name: 'p95', kind: 'quantile', quantile: 0.95, filter: { plan: 'pro' } },
      {
        ...source,
        name: 'each',
        kind: 'ratio',
        denominator: { event_type: 'plan_accepted' },
        cap: 9,
      },
    ];
    await api('assignment').patch('/api/v1/experiments/costs', { metrics }).expect(200);
    const page = await asExperimenter('/experiments/costs');
    await see(page, 'cost of plan_generated per plan_accepted, capped at 9');
    await audit(page, 'experiment-quantile');

    await link(page, 'Edit').click();
    await field(page, 'Quantile').fill('0.99');
    await audit(page, 'experiment-form-quantile');
    await button(page, 'Save changes').click();
    await see(page, 'Experiment saved');
    const { body } = await api('assignment').get('/api/v1/experiments/costs');
    expect(body.metrics).toMatchObject([{ ...metrics[0], quantile: 0.99 }, metrics[1]]);
  });

  it('offer the event types and keys that have arrived, and take others too', async () => {
    await run('offers', [
      [3, 1],
      [3, 1],
    ]);
    await log([
      event('custom.llm_call', 'u', { metrics: { cost_usd: 1, ms: 2 }, context: { model: 'm' } }),
      event('meal_swapped', 'u', { metrics: { swaps: 1 }, context: { plan: 'pro' } }),
    ]);
    const page = await asExperimenter('/experiments/offers/edit');
    const choose = async (label, offered, choice) => {
      await field(page, label).clear();
      await field(page, label).click();
      const options = page.getByRole('listbox', { name: label }).getByRole('option');
      await eventually(async () => expect(await options.allTextContents()).toEqual(offered));
      await options.filter({ hasText: choice }).click();
    };
    const types = ['plan_generated4', 'plan_accepted2', 'custom.llm_call1', 'meal_swapped1'];
    await choose('Event type', types, 'custom.llm_call');
    await field(page, 'Measure').selectOption('mean');
    await choose('Field', ['cost_usd', 'ms'], 'cost_usd');
    await choose('Segments', ['model', 'plan'], 'plan');
    await field(page, 'Exposure event').fill('custom.not_yet_sent');
    await audit(page, 'experiment-form-offers');
    await button(page, 'Save changes').click();
    await see(page, 'Experiment saved');
    expect((await api('assignment').get('/api/v1/experiments/offers')).body).toMatchObject({
      metrics: [{ event_type: 'custom.llm_call', field: 'cost_usd' }],
      segments: ['plan'],
      exposure_event_type: 'custom.not_yet_sent',
    });

    await page.waitForURL(/tab=setup/);
    await link(page, 'Events').click();
    await see(page, 'offers-0-0');
    await field(page, 'Event type').click();
    await audit(page, 'events-types');
    await choose('Event type', types, 'meal_swapped');
    await row(page, 'offers-0-0').waitFor({ state: 'detached' });
    await link(page, 'Events').click();
    await see(page, 'offers-0-0');
    expect(await field(page, 'Event type').inputValue()).toBe('');
  });

  it('follow events as they arrive, filter them, and show their numbers digit for digit', async () => {
    const page = await asExperimenter('/events');
    await see(page, 'No events yet');
    await log([event('plan_generated', 'ann', { metrics: { latency_ms: 120 } })]);
    const exact = JSON.stringify(event('meal_swapped', 'ben', { payload: { order: 0 } })).replace(
      ':0}',
      ':9007199254740993}',
    );
    await api('ingestion')
      .post('/api/v1/events', exact)
      .expect(({ body }) => expect(body.status).toBe('accepted'));
    await see(row(page, 'ann'), 'latency_ms 120');
    await audit(page, 'events');

    await field(page, 'Unit id').fill('ben');
    await row(page, 'ann').waitFor({ state: 'detached' });
    await button(page, 'meal_swapped').click();
    await see(page.getByRole('dialog'), '"order": 9007199254740993');
    await audit(page, 'event');
  });

  it('replay a dead letter once it is corrected, and discard another', async () => {
    const message = {
      type: 'track',
      event: 'Order Completed',
      messageId: 'm1',
      timestamp: 'yesterday',
      userId: 'cy',
    };
    await api('ingestion')
      .post('/v1/batch', { batch: [message, { type: 'track', event: 'Lost', messageId: 'm2' }] })
      .expect(200);
    const page = await open('/dead-letters');
    await row(page, 'timestamp').waitFor();
    await audit(page, 'dead-letters');

    await row(page, 'timestamp').getByRole('button').click();
    await button(page, 'Replay').click();
    await see(page, 'The message was refused again');
    await audit(page, 'dead-letter');
    await field(page, 'Message').fill(
      JSON.stringify({ ...message, timestamp: '2025-01-01T10:00:00Z' }),
    );
    await submitDialog(page, 'Replay');
    await row(page, 'timestamp').waitFor({ state: 'detached' });

    await row(page, 'unit_id').getByRole('button').click();
    await confirm(page, 'Discard');
    await see(page, 'No dead letters');
    await link(page, 'Events').click();
    await see(row(page, 'cy'), 'custom.order_completed');
  });
});
