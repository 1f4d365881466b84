import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { APPS, render, root, run, useOutsideFolder } from './shipping.fixtures';

const folder = useOutsideFolder();
const SERVICES = APPS.filter((app) => app !== 'console');

function validate(text) {
  writeFileSync(join(folder, 'rendered.yaml'), text);
  return run('kubernetes-validate', ['--strict', join(folder, 'rendered.yaml')]);
}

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
