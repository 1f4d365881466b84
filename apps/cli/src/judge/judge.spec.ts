import { ApiClient, createDatabase, spawnService, TEST_SECRET } from '@assay/testing';
import { parse } from 'yaml';
import { assay } from '../cli.fixtures';

let service, url;
const judge = (...args) => assay(['judge', ...args, '--url', url], { JWT_SECRET: TEST_SECRET });

beforeAll(async () => {
  service = spawnService('ground-truth-service', { DATABASE_URL: await createDatabase() });
  url = await service.listening;
  await new ApiClient(() => url, { subject: 'carol', tenantId: 'demo', roles: ['curator'] })
    .put('/v1/datasets/faq', { rubric: [{ name: 'correct', kind: 'boolean' }] })
    .expect(200);
});
afterAll(() => service.stop());

describe('assay judge', () => {
  it('sets a judge up, keeps what is omitted, and says why nothing is scored', async () => {
    expect((await judge('setup', 'faq')).stderr).toContain('needs --sample-rate');
    const first = await judge('setup', 'faq', '--sample-rate', '0.5', '--daily-limit', '100');
    expect(first.stderr).toContain('no JUDGE_BASE_URL');
    const second = await judge('setup', 'faq', '--instructions', 'Be strict.');
    const kept = { sampleRate: 0.5, instructions: 'Be strict.' };
    expect(parse(second.stdout).judge).toEqual({ ...kept, dailyLimit: 100 });
    expect(parse((await judge('setup', 'faq', '--no-daily-limit')).stdout).judge).toEqual(kept);

    await judge('off', 'faq');
    expect(await judge('report', 'faq')).toMatchObject({
      stdout: expect.stringContaining('0 scored, 0 failed, 0 waiting, 0 reviewed'),
      stderr: expect.stringContaining('no judge.sampleRate'),
    });
  });
});
