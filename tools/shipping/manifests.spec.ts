import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse, stringify } from 'yaml';
import { APPS, copyOverlay, render, root, run, useOutsideFolder } from './shipping.fixtures';

const folder = useOutsideFolder();
const SERVICES = APPS.filter((app) => app !== 'console');

function validate(text) {
  writeFileSync(join(folder, 'rendered.yaml'), text);
  return run('kubernetes-validate', ['--strict', join(folder, 'rendered.yaml')]);
}

const GATEWAY_API = 'sigs.k8s.io/gateway-api@v1.3.0';
const OPERATOR = 'github.com/prometheus-operator/prometheus-operator@v0.85.0';
const DEFINITIONS = {
  HTTPRoute: [GATEWAY_API, 'config/crd/standard/gateway.networking.k8s.io_httproutes.yaml'],
  PodMonitor: [OPERATOR, 'example/prometheus-operator-crd/monitoring.coreos.com_podmonitors.yaml'],
  PrometheusRule: [
    OPERATOR,
    'example/prometheus-operator-crd/monitoring.coreos.com_prometheusrules.yaml',
  ],
};

/** Against the definition in its makers' Go module. Like kubectl, this refuses an unknown field. */
async function validateCustom(objects) {
  const [{ kind, apiVersion }] = objects;
  const [module, path] = DEFINITIONS[kind];
  const { Dir } = JSON.parse(
    await run('go', ['mod', 'download', '-json', module], { cwd: folder }),
  );
  const { group, versions } = parse(readFileSync(join(Dir, path), 'utf8')).spec;
  const { schema } = versions.find(({ name }) => apiVersion === `${group}/${name}`);
  const closed = (key, value) => {
    // Only Go reads this flag.
    if (key === 'pattern') return value.replace('(?i)', '');
    return value?.properties ? { additionalProperties: false, ...value } : value;
  };
  writeFileSync(
    join(folder, 'schema.json'),
    JSON.stringify({ items: schema.openAPIV3Schema }, closed),
  );
  writeFileSync(join(folder, 'objects.json'), JSON.stringify(objects));
  return run('check-jsonschema', ['--schemafile', 'schema.json', 'objects.json'], { cwd: folder });
}

/** Whether a policy lets its pods call any address on that port. */
const letsOut = (policy, wanted) =>
  policy.spec.egress.some(
    ({ to, ports }) =>
      !to && ports.some(({ port, endPort = port }) => port <= wanted && wanted <= endPort),
  );

it.each([...APPS.map((app) => `base/${app}`), 'overlays/local', 'overlays/production'])(
  '%s meets the Kubernetes schemas, and holds no secret',
  async (name) => {
    const { text, objects } = await render(name);
    // A kind without a schema would only be warned of.
    expect((await validate(text)).match(/passed for resource/g)).toHaveLength(objects.length);
    expect(objects.map(({ kind }) => kind)).not.toContain('Secret');
  },
);

it('fails on a misspelt field', async () => {
  const { text } = await render('base/console');
  await expect(
    validate(text.replace('readOnlyRootFilesystem', 'readOnlyRootFileSystem')),
  ).rejects.toThrow('readOnlyRootFileSystem');
});

describe('in production', () => {
  let of;
  beforeAll(async () => ({ of } = await render('overlays/production')));

  it.each(APPS)("%s's objects refer to each other, and select its pods alone", (app) => {
    const { name } = of('Deployment', app).metadata;
    const { labels } = of('Deployment', app).spec.template.metadata;
    expect(labels['app.kubernetes.io/name']).toBe(app);
    expect([
      of('Service', app).spec.selector,
      of('PodDisruptionBudget', app).spec.selector.matchLabels,
      of('NetworkPolicy', app).spec.podSelector.matchLabels,
    ]).toEqual([labels, labels, labels]);
    expect(of('HorizontalPodAutoscaler', app).spec.scaleTargetRef.name).toBe(name);
    for (const { backend } of of('Ingress', app).spec.rules[0].http.paths)
      expect(backend.service.name).toBe(of('Service', app).metadata.name);
  });

  it('each app has a host of its own', () => {
    const hosts = APPS.map((app) => of('Ingress', app).spec.rules[0].host);
    expect(new Set(hosts.filter((host) => host.endsWith('.assay.example.com'))).size).toBe(
      APPS.length,
    );
  });

  it.each(SERVICES)(
    '%s may call what the documented set-ups need, and not just anything',
    (app) => {
      const needed = [443, 587, 4318, 5432, 6432, 8000, 8080, 8443, 9092, 9096, 11434];
      expect([22, 80, ...needed].filter((port) => letsOut(of('NetworkPolicy', app), port))).toEqual(
        needed,
      );
    },
  );

  it('the console may call nothing outside Assay', () => {
    expect(of('NetworkPolicy', 'console').spec.egress.filter(({ to }) => !to)).toEqual([]);
  });

  it('assignment alone stays in service without its database', () => {
    const probeOf = (app) =>
      of('Deployment', app).spec.template.spec.containers[0].readinessProbe.httpGet.path;
    expect(SERVICES.filter((app) => !probeOf(app).endsWith('/readyz'))).toEqual([
      'assignment-service',
    ]);
    expect(probeOf('assignment-service')).toBe('/api/v1/servingz');
  });

  it.each(SERVICES)('%s exposes every route of its API, and not /metrics', (app) => {
    const isExposed = (route) =>
      of('Ingress', app).spec.rules[0].http.paths.some(({ path }) => route.startsWith(path));
    const routes = Object.keys(
      JSON.parse(readFileSync(join(root, 'apps', app, 'openapi.json'), 'utf8')).paths,
    );
    expect([...routes, '/metrics'].filter((route) => !isExposed(route))).toEqual(['/metrics']);
  });

  it('the network policies allow exactly the calls that the apps are set up to make', () => {
    const selects = (peers = [], app) =>
      peers.some(({ podSelector }) => {
        const { labels } = of('Deployment', app).spec.template.metadata;
        const { matchLabels = {}, matchExpressions = [] } = podSelector ?? {};
        return (
          podSelector &&
          Object.entries(matchLabels).every(([key, value]) => labels[key] === value) &&
          matchExpressions.every(({ key, values }) => values.includes(labels[key]))
        );
      });
    const isAllowed = (from, to) =>
      of('NetworkPolicy', from).spec.egress.some((rule) => selects(rule.to, to)) &&
      of('NetworkPolicy', to).spec.ingress.some((rule) => selects(rule.from, from));
    const isMade = (from, to) =>
      of('Deployment', from).spec.template.spec.containers[0].env.some(
        ({ value }) => value === `http://${of('Service', to).metadata.name}`,
      );
    const calls = (test) =>
      APPS.flatMap((from) => APPS.filter((to) => test(from, to)).map((to) => `${from} → ${to}`));
    expect(calls(isMade)).toHaveLength(5);
    expect(calls(isAllowed)).toEqual(calls(isMade));
  });
});

it.each(['local', 'production'])('the %s overlay gives every Ingress a class', async (overlay) => {
  const { of } = await render(`overlays/${overlay}`);
  for (const app of APPS) expect(of('Ingress', app).spec.ingressClassName).toMatch(/^\w+$/);
});

describe('with every component', () => {
  let plain, objects, of;
  const all = (kind) => objects.filter((object) => object.kind === kind);
  beforeAll(async () => {
    plain = await render('overlays/production');
    const uncomment = (text) => text.replaceAll('# - ../', '- ../');
    ({ objects, of } = await render(copyOverlay(folder, 'production', uncomment)));
  });

  it('meets the schemas of Kubernetes, the Gateway API and the Prometheus Operator', async () => {
    const builtIn = objects.filter(({ kind }) => !(kind in DEFINITIONS));
    const text = builtIn.map((object) => stringify(object, { version: '1.1' })).join('---\n');
    expect((await validate(text)).match(/passed for resource/g)).toHaveLength(builtIn.length);
    for (const kind of ['HTTPRoute', 'PodMonitor'])
      expect(await validateCustom(all(kind))).toContain('ok');
  });

  it('fails on a misspelt field of a custom resource', async () => {
    const [monitor] = all('PodMonitor');
    await expect(
      validateCustom([{ ...monitor, spec: { ...monitor.spec, joblabel: 'x' } }]),
    ).rejects.toThrow('joblabel');
  });

  it.each(APPS)("%s's route takes the place of its Ingress", (app) => {
    const [{ host, http }] = plain.of('Ingress', app).spec.rules;
    const { metadata, spec } = of('Service', app);
    expect(of('Ingress', app)).toBeUndefined();
    expect(of('HTTPRoute', app).spec).toEqual({
      parentRefs: [{ name: 'example', namespace: 'example' }],
      hostnames: [host],
      rules: [
        {
          matches: http.paths.map(({ path }) => ({ path: { type: 'PathPrefix', value: path } })),
          backendRefs: [{ name: metadata.name, port: spec.ports[0].port }],
        },
      ],
    });
  });

  it("only the Job migrates, and only it is given the owner's secret", () => {
    for (const app of APPS)
      expect(of('Deployment', app).spec.template.spec.initContainers ?? []).toEqual([]);
    expect(objects.filter((object) => JSON.stringify(object).includes('assay-owner'))).toEqual(
      all('Job'),
    );
    const { metadata, spec } = of('Job', 'migrate').spec.template;
    expect(spec.containers[0].image).toBe('images.example.com/assay/cli:0.1.0');
    expect(all('ConfigMap').map((map) => map.metadata.name)).toContain(
      spec.containers[0].envFrom[0].configMapRef.name,
    );
    expect(of('NetworkPolicy', 'migrate').spec.podSelector.matchLabels).toEqual(metadata.labels);
    expect(letsOut(of('NetworkPolicy', 'migrate'), 5432)).toBe(true);
  });

  it('the PodMonitor scrapes the four services, each as a job of its own name', () => {
    const [{ selector, jobLabel, podMetricsEndpoints }] = all('PodMonitor').map(({ spec }) => spec);
    const scraped = [...all('Deployment'), ...all('Job')]
      .map(({ spec }) => spec.template)
      .filter(
        ({ metadata: { labels } }) =>
          Object.entries(selector.matchLabels).every(([key, value]) => labels[key] === value) &&
          selector.matchExpressions.every(
            ({ key, operator, values }) => values.includes(labels[key]) === (operator === 'In'),
          ),
      );
    expect(scraped.map(({ metadata }) => metadata.labels[jobLabel]).sort()).toEqual(SERVICES);
    for (const { spec } of scraped)
      expect(spec.containers[0].ports[0].name).toBe(podMetricsEndpoints[0].port);
  });
});

it('makes a PrometheusRule of the alerts, by the command in the docs', async () => {
  const page = readFileSync(join(root, 'docs/monitoring.md'), 'utf8');
  const [, command] = /```sh\n([^`]*PrometheusRule[^`]*)\| kubectl/.exec(page);
  const rule = parse(await run('sh', ['-c', command]));
  expect(rule.spec).toEqual(parse(readFileSync(join(root, 'k8s/alerts.yaml'), 'utf8')));
  expect(await validateCustom([rule])).toContain('ok');
  for (const { alert } of rule.spec.groups[0].rules) expect(page).toContain(`### \`${alert}\``);
});

it('passes hadolint with the Dockerfile', async () => {
  expect(await run('hadolint', ['docker/Dockerfile'])).toBe('');
});

it("meets the Compose specification's schema", async () => {
  expect(
    await run('check-jsonschema', [
      '--builtin-schema',
      'vendor.compose-spec',
      'docker/compose.yaml',
    ]),
  ).toContain('ok');
});

it('fires each alert when it should', async () => {
  expect(await run('promtool', ['test', 'rules', 'tools/shipping/alerts.test.yaml'])).toContain(
    'SUCCESS',
  );
});
