import {
  ApiClient,
  createDatabase,
  describeWithKafka,
  eventually,
  spawnService,
  useKafka,
} from '@assay/testing';
import { Kafka, logLevel } from 'kafkajs';
import { experiment } from '../experiments/experiments.fixtures';

describeWithKafka('results on Kafka', () => {
  const kafka = useKafka();
  const processes = [];
  afterAll(() => Promise.all(processes.map((service) => service.stop('SIGKILL'))));

  it('follow an event posted to ingestion, and stay as they are when the whole topic comes again', async () => {
    const env = { DATABASE_URL: await createDatabase(), KAFKA_BROKERS: kafka().brokers };
    const start = async (name) => {
      const service = spawnService(name, env);
      processes.push(service);
      const url = await service.listening;
      return Object.assign(
        new ApiClient(() => url, { subject: 'tester', tenantId: 'ours', roles: ['admin'] }),
        { stop: () => service.stop() },
      );
    };
    const [ingestion, first] = await Promise.all([
      start('event-ingestion-service'),
      start('assignment-service'),
    ]);
    const metrics = [{ name: 'plans', event_type: 'plan_accepted', kind: 'count' }];
    const { id, variants } = (await first.post('/api/v1/experiments', experiment({ metrics })))
      .body;
    const event = (unit_id) => ({
      event_type: 'plan_accepted',
      unit_type: 'user',
      unit_id,
      timestamp: '2026-02-01T10:00:00Z',
      experiments: [{ experiment_id: id, variant_id: variants[0].id }],
    });
    const expectControl = (service, control) =>
      eventually(async () =>
        expect(
          (await service.get('/api/v1/experiments/ranker/results')).body.metrics[0].variants[0],
        ).toMatchObject(control),
      );

    await ingestion
      .post('/api/v1/events/batch', { events: ['a', 'a', 'a', 'b', 'erased'].map(event) })
      .expect(200);
    await ingestion.delete('/api/v1/units/user/erased').expect(200);
    await expectControl(first, { units: 2, mean: 2 });
    await eventually(() => first.get('/metrics').expect(/^assay_consumer_lag\{.*\} 0$/m));
    await first.stop();

    const admin = new Kafka({ brokers: [kafka().brokers], logLevel: logLevel.NOTHING }).admin();
    await admin.deleteGroups(['assay-results']).finally(() => admin.disconnect());
    const second = await start('assignment-service');
    await eventually(() => second.get('/metrics').expect(/^assay_consumer_lag\{.*\} 0$/m));
    await expectControl(second, { units: 2, mean: 2 });
  });
});
