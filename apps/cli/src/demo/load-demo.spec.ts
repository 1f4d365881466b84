import { randomUUID } from 'node:crypto';
import { freePort } from '@assay/local-stack';
import { Api } from '../api';
import { launch, useFolder } from '../cli.fixtures';
import { DEMO_TENANT, SERVICES } from '../installation';

const folder = useFolder();
let running;
afterAll(() => running?.stop());

it('loads the demo around what a user has made under the same names', async () => {
  const portBase = await freePort(10);
  const env = { DATA_DIR: folder.path, PORT_BASE: String(portBase) };
  const send = (service, method, path, body?) =>
    new Api(`http://127.0.0.1:${portBase + SERVICES[service].offset}`, {
      authorization: `Bearer ${running.token}`,
      'x-tenant-id': DEMO_TENANT,
      'idempotency-key': randomUUID(),
    }).send(method, path, body);
  const own = [
    ['compliance', '/api/v1/courses/crs_privacy', { title: { en: 'Mine' } }],
    ['compliance', '/api/v1/directory/org-units/ou_er', { name: 'Mine' }],
    ['compliance', '/api/v1/directory/groups/dg_nurses_all', { name: 'Mine', rule: { a: 'b' } }],
    ['compliance', '/api/v1/directory/users/usr_pharmacy_8', { name: 'Mine', active: true }],
    ['ground-truth', '/v1/datasets/meal-planner-faq', { instructions: 'Mine' }],
  ];
  running = await launch(env, ['--no-demo']);
  for (const [service, path, body] of own) await send(service, 'PUT', path, body);
  await running.stop();

  running = await launch(env);
  for (const [service, path, body] of own)
    expect(await send(service, 'GET', path)).toMatchObject(body);
  expect((await send('compliance', 'GET', '/api/v1/assignments')).data).toHaveLength(3);
}, 240_000);
