import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { root, run } from '../../shipping.fixtures';
import { differences } from '../differences.fixtures';
import { schemaComparison } from './schemas.fixtures';

const PEM = '-----BEGIN CERTIFICATE-----';
const DATABASE_URL = 'postgres://db.example/assay';
const LEAST = { DATABASE_URL, JWT_SECRET: 'sixteen characters' };

/** Some settings are valid only beside others, so each is tried on top of each of these. */
const BASES = {
  'the least': LEAST,
  production: {
    DATABASE_URL,
    NODE_ENV: 'production',
    JWKS_URL: 'https://id.example/keys',
    EVENT_TRANSPORT: 'postgres',
  },
  'every group': {
    ...LEAST,
    KAFKA_BROKERS: 'kafka.example:9092',
    KAFKA_SSL: 'true',
    KAFKA_SSL_CERT: PEM,
    KAFKA_SSL_KEY: PEM,
    KAFKA_SASL_MECHANISM: 'plain',
    KAFKA_SASL_USERNAME: 'assay',
    KAFKA_SASL_PASSWORD: 'password',
    SUGGEST_USD_PER_MILLION_IN: '1',
    SUGGEST_USD_PER_MILLION_OUT: '1',
    OAUTH_TOKEN_URL: 'https://id.example/token',
    OAUTH_CLIENT_ID: 'assay',
    OAUTH_CLIENT_SECRET: 'secret',
    OIDC_ISSUER: 'https://id.example',
    OIDC_CLIENT_ID: 'assay',
  },
};

/** Only ever parsed. They find the rules that no schema shows, such as a URL's protocols. */
const SAMPLES = [
  ...['', 'x', 'two words', 'ünï', 'a,b', 'a, b', 'true', 'false', 'TRUE', PEM],
  ...['0', '1', '007', '0.5', '-1', '65535', '1000000000', 'info', 'warn', 'error', 'silent'],
  ...['http', 'https', 'postgres', 'postgresql', 'smtp', 'smtps'].flatMap((protocol) => [
    `${protocol}://host.example`,
    `${protocol}://user:p%40ss@host:1234/path?a=b`,
  ]),
  ...['https://a.example, https://b.example', 'a.example:1,b.example:2', 'topic:tenant'],
  ...['a@example.com', 'A <a@example.com>'],
];

const edgesOf = ({ minimum, maximum, minLength, maxLength, enum: values = [], items }) => [
  ...[minimum, maximum, ...values].filter((value) => value != null).map(String),
  ...[minLength, maxLength].filter(Boolean).map((length) => 'x'.repeat(length)),
  ...(items ? edgesOf(items) : []),
];

const trialsOf = (declared) =>
  Object.entries(BASES).flatMap(([base, env]) => [
    { base, env },
    ...Object.entries(declared).flatMap(([name, schema]) =>
      [...SAMPLES, ...edgesOf(schema)].map((value) => ({
        base,
        name,
        value,
        env: { ...env, [name]: value },
      })),
    ),
  ]);

function breaksOf(app, trials, released, today) {
  const { input } = schemaComparison();
  const found = Object.entries(released.declared).flatMap(([name, schema]) =>
    today.declared[name] ? input(schema, today.declared[name], name) : [`${name}: dropped`],
  );
  const accepted = new Set();
  // A changed default or a new requirement shows in every trial, and is told only for the first.
  const told = new Set();
  for (const [index, { base, name, value }] of trials.entries()) {
    const [was, is] = [released.outcomes[index], today.outcomes[index]];
    if (was.error) continue;
    if (value !== '') accepted.add(name ?? base);
    const given = name ? `${name}=${value.slice(0, 50)}` : `only ${base}`;
    const faults = is.error ? [is.error] : differences(was.settings, is.settings, 'settings');
    for (const fault of faults) {
      const subject = is.error ?? fault.split(':')[0];
      if (!told.has(subject)) found.push(`with ${given}: ${fault}`);
      told.add(subject);
    }
  }
  const untried = [...Object.keys(BASES), ...Object.keys(released.declared)]
    .filter((name) => !accepted.has(name))
    .map((name) => `${name}: the release takes no value that was tried; add to SAMPLES or BASES`);
  return [...found, ...untried].map((line) => `${app}: ${line}`);
}

/** Every environment that the release starts with must mean the same to today's code. */
export async function settingsBreaks(tree, apps, scratchFolder) {
  const byApp = (make) => Object.fromEntries(apps.map((app) => [app, make(app)]));
  const file = join(scratchFolder, 'environments.json');
  const probe = async (folder) =>
    JSON.parse(
      await run(process.execPath, [join(__dirname, 'settings-probe.fixtures.mjs'), folder, file]),
    );

  writeFileSync(file, JSON.stringify(byApp(() => Object.values(BASES))));
  const offered = await probe(tree);
  const trials = byApp((app) => trialsOf(offered[app].declared));
  writeFileSync(file, JSON.stringify(byApp((app) => trials[app].map(({ env }) => env))));
  const [released, today] = await Promise.all([probe(tree), probe(root)]);
  return apps.flatMap((app) => breaksOf(app, trials[app], released[app], today[app]));
}
