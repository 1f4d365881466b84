// The dashboard and the alerts, on a real Prometheus that scrapes the built services.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { freePort } from '@assay/local-stack';
import { createDatabase, eventually, spawnService, useKafka } from '@assay/testing';
import { parse, stringify } from 'yaml';
import { APPS, root, useOutsideFolder } from './shipping.fixtures';

const kafka = useKafka();
const folder = useOutsideFolder();
const SERVICES = APPS.filter((app) => app !== 'console');
const alertsFile = join(root, 'k8s/alerts.yaml');
const dashboard = JSON.parse(
  readFileSync(join(root, 'k8s/components/monitoring/dashboard.json'), 'utf8'),
);

const panels = dashboard.panels.flatMap(({ title, targets = [] }) =>
  targets.map(({ expr }) => [
    title,
    expr.replaceAll('$service', SERVICES.join('|')).replaceAll('$__rate_interval', '1m'),
  ]),
);
const alerts = parse(readFileSync(alertsFile, 'utf8')).groups.flatMap(({ rules }) =>
  rules.map(({ alert, expr }) => [alert, expr]),
);

/** What is left of a query without its matchers, ranges, groupings, functions and operators. */
const metricsIn = (query) =>
  query
    .replace(/\{[^}]*\}|\[[^\]]*\]|\w+ by \([^)]*\)|\w+\(|\b(or|and|unless|offset)\b/g, ' ')
    .match(/\b[a-z_]\w*/gi);

let services, prometheus, port;
const exported = new Set(['up']);

async function evaluate(query) {
  const answer = await fetch(
    `http://127.0.0.1:${port}/api/v1/query?${new URLSearchParams({ query })}`,
  );
  const { data, error } = await answer.json();
  if (error) throw new Error(error);
  return data.result;
}
const jobsIn = async (query) => (await evaluate(query)).map(({ metric }) => metric.job).sort();

beforeAll(async () => {
  const env = {
    DATABASE_URL: await createDatabase(),
    KAFKA_BROKERS: kafka().brokers,
    KAFKA_PARTITIONS: '1',
  };
  services = SERVICES.map((name) => spawnService(name, env));
  const urls = await Promise.all(services.map(({ listening }) => listening));
  for (const url of urls) {
    await fetch(`${url}/no-such-route`);
    const text = await (await fetch(`${url}/metrics`)).text();
    for (const [, name, type] of text.matchAll(/^# TYPE (\w+) (\w+)/gm))
      for (const suffix of type === 'histogram' ? ['_bucket', '_count', '_sum'] : [''])
        exported.add(name + suffix);
  }
  const config = {
    global: { scrape_interval: '2s', evaluation_interval: '1s' },
    rule_files: [alertsFile],
    scrape_configs: SERVICES.map((job_name, index) => ({
      job_name,
      static_configs: [{ targets: [new URL(urls[index]).host] }],
    })),
  };
  writeFileSync(join(folder, 'prometheus.yml'), stringify(config));
  port = await freePort();
  prometheus = spawn(
    'prometheus',
    [
      '--config.file=prometheus.yml',
      '--storage.tsdb.path=data',
      `--web.listen-address=127.0.0.1:${port}`,
    ],
    { cwd: folder, stdio: 'ignore' },
  );
  await eventually(async () => expect(await jobsIn('up == 1')).toEqual(SERVICES));
});

afterAll(async () => {
  if (prometheus?.kill()) await once(prometheus, 'exit');
  await Promise.all(services.map((service) => service.stop()));
});

it.each([...panels, ...alerts])(
  '"%s" runs, and names only metrics that are exported',
  async (_title, query) => {
    await evaluate(query);
    expect([...exported]).toEqual(expect.arrayContaining(metricsIn(query)));
  },
);

it('would notice a misspelt metric, and a query that does not parse', async () => {
  expect(metricsIn('sum by (job) (rate(asay_x{a="b"}[1m] offset 1h)) > 0.1 or up')).toEqual([
    'asay_x',
    'up',
  ]);
  await expect(evaluate('sum(up')).rejects.toThrow('parse error');
});

it('draws each of the services that the dashboard offers', async () => {
  const offered = dashboard.templating.list.find(({ name }) => name === 'service').query;
  expect(offered.split(',').sort()).toEqual(SERVICES);
  const [, requests] = panels.find(([title]) => title === 'Requests');
  await eventually(async () => expect(await jobsIn(requests)).toEqual(SERVICES));
});

it('sees that a service has stopped', async () => {
  await services[0].stop();
  await eventually(async () =>
    expect(await jobsIn('ALERTS{alertname="AssayServiceDown"}')).toEqual([SERVICES[0]]),
  );
});
