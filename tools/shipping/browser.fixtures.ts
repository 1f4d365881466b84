import { once } from 'node:events';
import { createServer } from 'node:http';
import { build } from 'esbuild';
import { chromium } from 'playwright-core';
import { run } from './shipping.fixtures';

/** A browser that can reach nothing but 127.0.0.1. */
export const launchChromium = async () =>
  chromium.launch({
    executablePath: process.env.CHROMIUM_PATH || (await run('which', ['chromium'])).trim(),
    args: [
      '--disable-gpu',
      '--disable-quic',
      '--disable-background-networking',
      '--disable-component-update',
      '--disable-sync',
      '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
    ],
  });

/** Gives a function that serves a page with a module's exports as `app`, and resolves with its origin. */
export function useSites() {
  const sites = [];
  afterAll(() => sites.forEach((site) => site.close()));
  return async (module) => {
    const { outputFiles } = await build({
      entryPoints: [module],
      bundle: true,
      globalName: 'app',
      write: false,
    });
    const site = createServer(({ url }, response) => {
      const [type, body] =
        url === '/page.js'
          ? ['javascript', outputFiles[0].text]
          : ['html', '<script src="/page.js"></script>'];
      response.setHeader('content-type', `text/${type}; charset=utf-8`).end(body);
    });
    sites.push(site);
    await once(site.listen(0, '127.0.0.1'), 'listening');
    return `http://127.0.0.1:${site.address().port}`;
  };
}
