import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { freePort, isPortBusy } from '@assay/local-stack';
import { createDatabase, eventually } from '@assay/testing';
import { assay, spawnAssay, useFolder } from '../cli.fixtures';

const folder = useFolder();
const launchers = [];
let env, portBase;
beforeEach(async () => {
  portBase = await freePort(10);
  env = { DATA_DIR: join(folder.path, String(portBase)), PORT_BASE: String(portBase) };
});
afterEach(() => Promise.all(launchers.splice(0).map(({ stop }) => stop())));

async function startOnly(app, extra = {}) {
  const { child, output, finished } = spawnAssay(['start', '--only', app], { ...env, ...extra });
  const stop = (signal = 'SIGTERM') => {
    child.kill(signal);
    return finished;
  };
  launchers.push({ stop });
  await eventually(
    () => expect(output.stdout.includes('TOKEN=') || child.exitCode !== null).toBe(true),
    110_000,
  );
  if (child.exitCode !== null) throw new Error(output.stderr);
  return { stop, pid: child.pid, token: /TOKEN=(\S+)/.exec(output.stdout)[1] };
}

async function listExperiments(token) {
  const response = await fetch(`http://127.0.0.1:${portBase + 1}/api/v1/experiments`, {
    headers: { authorization: `Bearer ${token}` },
  });
  return response.status;
}

describe('assay start --only', () => {
  it('lets launchers that start together share a database and a secret', async () => {
    const both = await Promise.all([
      startOnly('event-ingestion-service'),
      startOnly('assignment-service'),
    ]);
    expect(await listExperiments(both[0].token)).toBe(200);
    await Promise.all(both.map(({ stop }) => stop()));
    for (let offset = 0; offset < 10; offset++)
      expect(await isPortBusy(portBase + offset)).toBe(false);
  });

  it.each(['SIGINT', 'SIGKILL'])(
    'takes the database over from a launcher that gets %s',
    async (signal) => {
      const first = await startOnly('event-ingestion-service');
      const second = await startOnly('assignment-service');
      await first.stop(signal);
      await eventually(async () => {
        const claim = JSON.parse(readFileSync(join(env.DATA_DIR, 'launcher.json'), 'utf8'));
        expect([claim.pid, await listExperiments(second.token)]).toEqual([second.pid, 200]);
      }, 60_000);
      expect(await second.stop()).toMatchObject({ code: 0 });
      expect(await isPortBusy(portBase + 5)).toBe(false);
    },
  );

  it("keeps other launchers off its data, and other data's launchers off its ports", async () => {
    await startOnly('event-ingestion-service');
    const whole = await assay(['start'], { ...env, PORT_BASE: String(await freePort(10)) });
    expect(whole).toMatchObject({ code: 1, stderr: expect.stringContaining('already running') });
    await expect(
      startOnly('assignment-service', { DATA_DIR: join(folder.path, 'other') }),
    ).rejects.toThrow(`Port ${portBase + 8} is in use`);
  });

  it('starts nothing else when it is given DATABASE_URL', async () => {
    const { token } = await startOnly('assignment-service', {
      DATABASE_URL: await createDatabase(),
    });
    expect(await listExperiments(token)).toBe(200);
    expect(existsSync(join(env.DATA_DIR, 'postgres'))).toBe(false);
    expect(await isPortBusy(portBase)).toBe(false);
  });
});
