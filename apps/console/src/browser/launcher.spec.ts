import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { freePort } from '@assay/local-stack';
import { builtApp, createDatabase } from '@assay/testing';
import { button, describeInBrowser, link, see, useBrowser } from './console.fixtures';

describeInBrowser('the link that `assay start` prints', () => {
  const newPage = useBrowser();
  let folder, launcher, closed;
  beforeAll(async () => {
    folder = mkdtempSync(join(tmpdir(), 'assay-console-'));
    const env = {
      DATA_DIR: folder,
      PORT_BASE: String(await freePort(10)),
      DATABASE_URL: await createDatabase(),
    };
    launcher = spawn(process.execPath, [builtApp('cli'), 'start', '--no-demo'], {
      env,
      stdio: ['ignore', 'pipe', 'inherit'],
    });
    closed = once(launcher, 'exit');
  });
  afterAll(async () => {
    launcher.kill();
    await closed;
    rmSync(folder, { recursive: true, force: true });
  });

  async function printedLink() {
    for await (const line of createInterface(launcher.stdout))
      if (line.includes('#token=')) return line;
    throw new Error('The launcher ended without printing a link');
  }

  it('opens the console signed in to the demo tenant, with every service behind it', async () => {
    const page = await newPage();
    await page.goto(await printedLink());
    await button(page, 'Start reviewing').waitFor();
    await see(page.getByRole('navigation'), 'demo');
    expect(page.url()).not.toContain('token');
    for (const [label, text] of [
      ['Experiments', 'No experiments yet'],
      ['Events', 'No events yet'],
      ['My training', 'You have no training to do'],
    ]) {
      await link(page, label).click();
      await see(page, text);
    }
  });
});
