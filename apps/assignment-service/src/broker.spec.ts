// A broker that an operator has locked down, and what `doctor` says of the ways to get that wrong.
import { TOPICS } from '@assay/events';
import { freePort } from '@assay/local-stack';
import { diagnose } from '@assay/platform';
import {
  BusProbe,
  describeWithKafka,
  eventually,
  TestService,
  useSecuredKafka,
  useWebhookReceiver,
} from '@assay/testing';
import {
  AclOperationTypes,
  AclPermissionTypes,
  AclResourceTypes,
  Kafka,
  logLevel,
  ResourcePatternTypes,
} from 'kafkajs';
import { createExperiment, move } from './experiments/experiments.fixtures';
import { assignmentService } from './service';

describeWithKafka('a broker with TLS, passwords and ACLs', () => {
  const { kafka, secured } = useSecuredKafka({
    'authorizer.class.name': 'org.apache.kafka.metadata.authorizer.StandardAuthorizer',
    'super.users': 'User:ANONYMOUS',
  });
  secured.KAFKA_PARTITIONS = '1';
  const receiver = useWebhookReceiver();
  let admin, service, probe;

  const allow = (resourceType, resourceName) =>
    admin.createAcls({
      acl: [
        {
          resourceType,
          resourceName,
          resourcePatternType: ResourcePatternTypes.PREFIXED,
          principal: 'User:assay',
          host: '*',
          operation: AclOperationTypes.ALL,
          permissionType: AclPermissionTypes.ALLOW,
        },
      ],
    });
  const findings = async (env = {}) =>
    (await diagnose(assignmentService, { ...service.env, ...env })).filter(
      ({ subject }) => subject === 'broker',
    );
  const finding = (level, text, remedy?) => ({
    level,
    text: expect.stringMatching(text),
    ...(remedy && { remedy: expect.stringMatching(remedy) }),
  });

  beforeAll(async () => {
    admin = new Kafka({ brokers: [kafka().brokers], logLevel: logLevel.NOTHING }).admin();
    await admin.connect();
    await admin.createTopics({ topics: [{ topic: TOPICS.events }], waitForLeaders: false });
    await allow(AclResourceTypes.TOPIC, TOPICS.events);
    await allow(AclResourceTypes.TOPIC, 'staging.');
    await allow(AclResourceTypes.GROUP, 'assay-');
    const WEBHOOKS = JSON.stringify([receiver.entry('acme')]);
    service = new TestService(assignmentService, { env: { ...secured, WEBHOOKS }, liveJobs: true });
    service.tenant = 'acme';
    await service.start();
    const env = { KAFKA_BROKERS: kafka().brokers };
    probe = await new BusProbe({ env, liveJobs: true }, [TOPICS.events]).start();
  });
  afterAll(() => Promise.all([service.stop(), probe.stop(), admin.disconnect()]));

  const noSasl = { KAFKA_SASL_MECHANISM: '', KAFKA_SASL_USERNAME: '', KAFKA_SASL_PASSWORD: '' };
  const noTls = { KAFKA_SSL: '', KAFKA_SSL_CA: '' };
  const plainPort = () => ({ KAFKA_BROKERS: kafka().brokers });
  it.each([
    ['no broker', async () => ({ KAFKA_BROKERS: `127.0.0.1:${await freePort()}` }), /is running/],
    ['an unknown authority', () => ({ KAFKA_SSL_CA: '' }), /Set KAFKA_SSL_CA/],
    ['a wrong password', () => ({ KAFKA_SASL_PASSWORD: 'a-wrong-one' }), /Correct KAFKA_SASL_/],
    ['another mechanism', () => ({ KAFKA_SASL_MECHANISM: 'scram-sha-256' }), /enabled.mechanisms/],
    ['no TLS', () => noTls, /wants TLS/],
    ['no sign-in', () => noSasl, /wants a sign-in/],
    ['TLS on a plain port', plainPort, /does not speak TLS/],
    ['a sign-in on a plain port', () => ({ ...plainPort(), ...noTls }), /takes no SASL/],
  ])('has doctor name the remedy for %s', async (_, envOf, remedy) => {
    const found = await findings(await envOf());
    expect(found).toMatchObject([finding('fault', /Cannot use the broker/, remedy)]);
    expect(JSON.stringify(found)).not.toMatch(/right-one|wrong-one/);
  });

  it('has doctor say whether missing topics can be created, and create none', async () => {
    const KAFKA_PREFIX = 'staging';
    expect(await findings({ KAFKA_PREFIX })).toMatchObject([
      finding('ok', /answers/),
      finding('ok', /staging.assay.events.v1 will be created/),
      finding('ok', /staging.assay.experiments.v1 will be created/),
    ]);
    expect((await findings({ KAFKA_PREFIX, KAFKA_REPLICATION_FACTOR: '3' }))[1]).toMatchObject(
      finding('fault', /INVALID_REPLICATION_FACTOR/, /KAFKA_REPLICATION_FACTOR/),
    );
    expect((await admin.listTopics()).join()).not.toContain('staging');
  });

  it('works while the ACLs lack the experiments topic, and publishes once they have it', async () => {
    expect(await findings()).toMatchObject([
      finding('ok', /answers/),
      finding('advice', /would refuse a large event/, /2097152/),
      finding('fault', /assay.experiments.v1 .*TOPIC_AUTHORIZATION_FAILED/, /let this user/),
    ]);
    const { id, variants } = await createExperiment(service);
    const event = {
      event_id: id,
      event_type: 'plan_generated',
      unit_type: 'user',
      unit_id: 'ann',
      timestamp: service.clock.now().toISOString(),
      received_at: service.clock.now().toISOString(),
      experiments: [{ experiment_id: id, variant_id: variants[0].id }],
    };
    await move(service, 'pause').expect(200);
    await move(service, 'activate').expect(200);
    const expectMetric = (pattern) =>
      eventually(() => service.anonymous.get('/metrics').expect(pattern));
    await expectMetric(/^assay_job_failures_total\{task="relay-outbox"\} [1-9]/m);

    const envelope = { id, type: 'assay.event.accepted.v1', tenantId: 'acme', key: 'user/ann' };
    await probe.publish(TOPICS.events, [
      { ...envelope, time: event.timestamp, data: JSON.stringify(event) },
    ]);
    await eventually(() =>
      service
        .as('experimenter')
        .get('/api/v1/experiments/ranker/results')
        .expect(/"units":1,/),
    );
    await service.anonymous.get('/api/v1/readyz').expect(200);
    await eventually(() =>
      expect(receiver.verified()).toMatchObject([
        { text: 'Experiment "ranker" was paused by tester.' },
      ]),
    );

    await allow(AclResourceTypes.TOPIC, TOPICS.experiments);
    await expectMetric(/^assay_outbox_depth 0$/m);
    const [{ high }] = await admin.fetchTopicOffsets(TOPICS.experiments);
    expect(high).toBe('1');
  });
});
