import { loadSettings } from '@assay/platform';
import { BusSettings } from './bus-settings';

const load = (env) =>
  loadSettings(BusSettings, {
    DATABASE_URL: 'postgres://db',
    JWT_SECRET: 'sixteen characters',
    ...env,
  });

it('has production choose PostgreSQL aloud', () => {
  expect(() => load({ NODE_ENV: 'production' })).toThrow('KAFKA_BROKERS: required in production');
  expect(
    load({ NODE_ENV: 'production', EVENT_TRANSPORT: 'postgres' }).KAFKA_BROKERS,
  ).toBeUndefined();
  expect(load({ NODE_ENV: 'production', KAFKA_BROKERS: 'a:9092, b:9092' }).KAFKA_BROKERS).toEqual([
    'a:9092',
    'b:9092',
  ]);
});

it.each([
  [undefined, 'assay.events.v1'],
  ['', 'assay.events.v1'],
  ['staging', 'staging.assay.events.v1'],
  ['staging.', 'staging.assay.events.v1'],
  ['staging-', 'staging-assay.events.v1'],
])("with KAFKA_PREFIX=%s names a topic %s, and leaves another's alone", (KAFKA_PREFIX, name) => {
  const settings = load({ KAFKA_PREFIX });
  expect(settings.kafkaTopic('assay.events.v1')).toBe(name);
  expect(settings.kafkaTopic('shop.events')).toBe('shop.events');
});

it("takes OAuth settings without their secret, where they are another service's", () => {
  const shared = { OAUTH_TOKEN_URL: 'https://id.example/token', OAUTH_CLIENT_ID: 'truth' };
  expect(load(shared).oauthClient).toBeUndefined();
});

it.each([
  [{ EVENT_TRANSPORT: 'kafka' }, 'EVENT_TRANSPORT'],
  [{ EVENT_TRANSPORT: 'postgres', KAFKA_BROKERS: 'a:9092' }, 'EVENT_TRANSPORT'],
  [{ KAFKA_BROKERS: 'kafka://a' }, 'must be host:port'],
  [{ KAFKA_SASL_USERNAME: 'me' }, 'set all or none'],
  [{ KAFKA_SASL_MECHANISM: 'oauthbearer', OAUTH_CLIENT_ID: 'me' }, 'needs OAUTH_TOKEN_URL'],
  [{ KAFKA_PREFIX: 'my staging' }, 'KAFKA_PREFIX'],
  [{ KAFKA_SSL: 'true', KAFKA_SSL_CA: '/etc/ca.pem' }, 'must be PEM text'],
])('refuses %j', (env, message) => {
  expect(() => load(env)).toThrow(message);
});
