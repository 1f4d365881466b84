import { execSync } from 'node:child_process';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { freePort, isPortBusy } from '@assay/local-stack';
import { eventually } from '@assay/testing';
import { assay, launch, useFolder } from '../cli.fixtures';

const folder = useFolder();
let env, portBase, running;
beforeAll(async () => {
  portBase = await freePort(10);
  env = { DATA_DIR: folder.path, PORT_BASE: String(portBase) };
});
afterAll(() => running?.stop());

async function call(path, body) {
  const headers = { authorization: `Bearer ${running.token}`, 'content-type': 'application/json' };
  const response = await fetch(`http://127.0.0.1:${portBase + 1}/api/v1${path}`, {
    method: body ? 'POST' : 'GET',
    headers,
    body: JSON.stringify(body),
  });
  return response.json();
}

// One installation, taken through its life in order.
describe('assay start', () => {
  it('prints a request that works when pasted', async () => {
    running = await launch(env);
    const answer = JSON.parse(
      execSync(running.output.stdout.slice(running.output.stdout.indexOf('TOKEN=')), {
        encoding: 'utf8',
      }),
    );
    expect(answer.assignments).toMatchObject([
      { experiment_name: 'planner_policy_exp', variant_name: 'variant_a' },
    ]);
  });

  it.each([
    ['user', 'user-123'],
    ['household', 'household-456'],
  ])('serves the documented demo answers to a %s', async (unit_type, unit_id) => {
    const requested_experiments = [
      'planner_policy_exp',
      'chatbot_assistant_exp',
      'feature_flag_exp',
      'ui_refresh_exp',
    ];
    const policy_version_id = '770e8400-e29b-41d4-a716-446655440002';
    expect(await call('/assignments', { unit_type, unit_id, requested_experiments })).toMatchObject(
      {
        assignments: [
          {
            variant_id: '660e8400-e29b-41d4-a716-446655440001',
            config: {
              policy_version_id,
              mlflow_model: { policy_version_id, model_name: 'planner_model' },
            },
          },
          {
            variant_id: '990e8400-e29b-41d4-a716-446655440004',
            variant_name: 'variant_b',
            config: { execution_strategy: 'prompt_template' },
          },
        ],
        skipped_experiments: [{ reason: 'not_active' }, { reason: 'not_active' }],
      },
    );
  });

  it("has results worth looking at in the demo's experiment", async () => {
    await eventually(async () => {
      const { recommendation, metrics } = await call('/experiments/planner_policy_exp/results');
      expect([recommendation.variant_name, metrics[0].variants[0].daily.length >= 14]).toEqual([
        'variant_a',
        true,
      ]);
    });
  });

  it('shows a judge that favours one of two equal prompts, and experts who correct it', async () => {
    await eventually(async () => {
      const { units, recommendation, metrics, warnings } = await call(
        '/experiments/wordy_prompt_exp/results',
      );
      const [corrected, alone] = metrics.map(({ variants }) => variants[1]);
      expect([units, recommendation.action, warnings]).toEqual([2400, 'keep_running', []]);
      expect(alone.sequential.ci[0]).toBeGreaterThan(0);
      expect(corrected.fixed.ci.map(Math.sign)).toEqual([-1, 1]);
    });
  });

  it('republishes stored events on command', async () => {
    const { stdout } = await assay(
      ['events', 'republish', '--from', '2000-01-01', '--to', '2999-01-01'],
      env,
    );
    expect(Number(/^Republished (\d+) events/.exec(stdout)[1])).toBeGreaterThan(9000);
  });

  it('refuses a second launcher on the same data', async () => {
    const { code, stderr } = await assay(['start'], {
      ...env,
      PORT_BASE: String(await freePort(10)),
    });
    expect([code, stderr]).toEqual([1, expect.stringContaining('already running')]);
  });

  it('keeps the data after SIGKILL', async () => {
    const before = await call('/units/user-123/assignments');
    await call('/experiments/ui_refresh_exp/activate', {});
    await running.stop('SIGKILL');
    running = await launch(env);
    expect(before.data).toHaveLength(2);
    expect(await call('/units/user-123/assignments')).toEqual(before);
    expect(await call('/experiments/ui_refresh_exp')).toMatchObject({ status: 'active' });
  });

  it('stops everything on Ctrl-C, and keeps the data', async () => {
    expect(await running.stop('SIGINT')).toMatchObject({ code: 0, stderr: '' });
    for (let offset = 0; offset < 10; offset++)
      expect(await isPortBusy(portBase + offset)).toBe(false);
    running = await launch(env, ['--no-demo']);
    expect((await call('/units/user-123/assignments')).data).toHaveLength(2);
  });

  it('explains a busy port in one line', async () => {
    const base = await freePort(10);
    const squatter = createServer().listen(base + 1, '127.0.0.1');
    const { code, stderr } = await assay(['start'], {
      DATA_DIR: join(folder.path, 'other'),
      PORT_BASE: String(base),
    });
    squatter.close();
    expect([code, stderr]).toEqual([
      1,
      expect.stringMatching(new RegExp(`^assay: Port ${base + 1} is in use.*PORT_BASE.*\n$`)),
    ]);
  });
});
