import { ApiClient, createDatabase, spawnService, TEST_SECRET } from '@assay/testing';
import { stringify } from 'yaml';
import { Api } from '../api';
import { assay, useFolder } from '../cli.fixtures';
import { plan } from './plan';

const folder = useFolder();
let service;
beforeAll(async () => {
  service = spawnService('assignment-service', { DATABASE_URL: await createDatabase() });
});
afterAll(() => service.stop());

const config = { policy_version_id: '3f2b8c1e-7a44-4d0b-9c55-0e6d1a2b3c4d' };
const split = (shares) =>
  Object.entries(shares).map(([name, allocation]) => ({ name, allocation, config }));
const experiment = (name, fields = {}) => ({
  name,
  unit_type: 'user',
  variants: split({ a: 0.5, b: 0.5 }),
  ...fields,
});

async function apply(experiments, ...flags) {
  const file = folder.write('experiments.yaml', stringify({ experiments }));
  return assay(['experiments', 'apply', file, '--url', await service.listening, ...flags], {
    JWT_SECRET: TEST_SECRET,
  });
}

describe('assay experiments apply', () => {
  it('changes nothing in a dry run, or when run twice', async () => {
    const file = [
      experiment('twice', { unit_type: ['user'], start_at: '2026-01-01T02:00:00+02:00' }),
    ];
    expect((await apply(file, '--dry-run')).stdout).toContain('Dry run: 1 to create');
    expect((await apply(file)).stdout).toContain('1 created');
    expect(await apply(file)).toMatchObject({
      code: 0,
      stdout: '= twice\n\n0 created, 0 updated, 1 unchanged\n',
    });
  });

  it('does not overwrite what someone changes between its plan and its write', async () => {
    const url = await service.listening;
    const other = new ApiClient(() => url, {
      subject: 'other',
      tenantId: 'demo',
      roles: ['admin'],
    });
    await apply([experiment('raced')]);
    const api = new Api(url, { authorization: `Bearer ${other.token}` });
    const planned = await plan(api, experiment('raced', { traffic: 0.5 }));
    await other.patch('/api/v1/experiments/raced', { description: 'Theirs' }).expect(200);
    await expect(planned.carryOut()).rejects.toThrow('The experiment has changed');
    await other.get('/api/v1/experiments/raced').expect(/Theirs/);
  });

  it('shows the difference and makes it, status and omitted fields included', async () => {
    await apply([experiment('changed', { traffic: 0.1 })]);
    const changed = [
      experiment('changed', { status: 'active', variants: split({ a: 0.2, c: 0.8 }) }),
    ];
    const { stdout } = await apply(changed);
    for (const line of [
      'status: "draft" → "active"',
      'traffic: 0.1 → 1',
      'a.allocation: 0.5 → 0.2',
      'b.allocation: 0.5 → null',
      'c.allocation: 0.8',
    ]) {
      expect(stdout).toContain(line);
    }
    expect((await apply(changed)).stdout).toContain('1 unchanged');
  });

  it('applies none if any is refused, and names each cause', async () => {
    await apply([experiment('ordered')]);
    const { code, stderr } = await apply([
      experiment('fine'),
      experiment('typo', { trafic: 1 }),
      experiment('ordered', { variants: split({ b: 0.5, a: 0.5 }) }),
    ]);
    expect(code).toBe(1);
    expect(stderr).toMatch(/typo: trafic: is not a known field\n.*ordered: variants: their order/);
    expect((await apply([experiment('fine')], '--dry-run')).stdout).toContain('1 to create');
  });

  it('refuses a file that gives two experiments one id', async () => {
    const id = config.policy_version_id;
    expect((await apply([experiment('one', { id }), experiment('two', { id })])).stderr).toContain(
      `has the id ${id} twice`,
    );
  });

  it('says so once when the token is refused', async () => {
    const { stderr } = await apply([experiment('a'), experiment('b')], '--token', 'wrong');
    expect(stderr).toBe('assay: Invalid or missing authentication token\n');
  });
});
