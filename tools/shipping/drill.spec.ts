import { rmSync } from 'node:fs';
import { run } from './shipping.fixtures';

const drill = (...flags) => run(process.execPath, ['dist/tools/drill/main.js', ...flags]);

it('holds every promise through a round of faults', async () => {
  expect(await drill('--rounds', '1')).toMatch(/promoted a standby[^]*Held/);
}, 600_000);

it('fails when deduplication is broken', async () => {
  const { message } = await drill('--rounds', '0', '--break-deduplication').catch((error) => error);
  expect(message).toMatch(/the results count \d+ events, but \d+ were acknowledged/);
  rmSync(/are in (.*)/.exec(message)[1], { recursive: true });
}, 600_000);
