// Runs the commands of docs/evaluation.md, on other ports and without building again.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { freePort } from '@assay/local-stack';
import { builtApp, eventually } from '@assay/testing';
import { cleanEnv, commandsIn, root, run, useOutsideFolder } from './shipping.fixtures';

const PATIENCE_MS = 240_000;
const assay = `node ${builtApp('cli')}`;
const env = { ...cleanEnv, DATA_DIR: useOutsideFolder() };
let launcher;
afterAll(async () => {
  const closed = once(launcher, 'close');
  process.kill(-launcher.pid, 'SIGTERM');
  await closed;
});

const shell = (commands) => run('bash', ['-eo', 'pipefail', '-c', commands], { env });

it('takes a new user from a biased judge to a gated pull request', async () => {
  const portBase = await freePort(10);
  env.PORT_BASE = String(portBase);
  const [start, setUp, chat, judged, review, corrected, baseline, gate, ...others] = commandsIn(
    'evaluation.md',
    'The whole loop',
  ).map((commands) =>
    commands
      .replaceAll(/:300(\d)/g, (_, offset) => `:${portBase + Number(offset)}`)
      .replaceAll('npm run -s assay --', assay)
      .replace('npm start', `${assay} start`),
  );
  expect(others).toEqual([]);

  let printed = '';
  launcher = spawn('bash', ['-c', start], {
    cwd: root,
    env,
    detached: true,
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  launcher.stdout.on('data', (text) => (printed += text));
  await eventually(() => expect(printed).toContain('curl'), PATIENCE_MS);

  env.TOKEN = (await shell(`${setUp}\nprintf '\\n%s' "$TOKEN"`)).split('\n').at(-1);
  expect(await shell(setUp)).toContain('0 created, 0 updated, 1 unchanged');
  await shell(chat);
  const headers = { authorization: `Bearer ${env.TOKEN}` };
  await eventually(async () => {
    const report = await fetch(`http://127.0.0.1:${portBase + 4}/v1/datasets/tutor/judge`, {
      headers,
    });
    expect(await report.json()).toMatchObject({ scored: 1000, waiting: 0 });
  }, PATIENCE_MS);
  const judgeAlone = /by the judge alone: concise [5-6]\d%, wordy [7-8]\d%; p = 0.0[0-4]/;
  await eventually(async () => expect(await shell(judged)).toMatch(judgeAlone), PATIENCE_MS);
  expect(await shell(judged)).toMatch(/^correct: .*no test/);

  const reviews = Number(/reviewed (\d+) answers/.exec(await shell(review))[1]);
  await eventually(async () => {
    const output = await shell(corrected);
    const [, ...counts] = /^correct: .*\((\d+) reviewed.*\((\d+) reviewed.*; p = /.exec(output);
    expect(Number(counts[0]) + Number(counts[1])).toBe(reviews);
    expect(output).toContain('\nkeep_running\n');
  }, PATIENCE_MS);

  expect(await shell(baseline)).toContain(`"main": ${reviews} items, 0 missing.`);
  expect(await shell(`${gate.trim()} || echo "exit $?"`)).toMatch(/FAIL: .* on exact.*\nexit 1\n$/);
}, 900_000);
