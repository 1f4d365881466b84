import { join } from 'node:path';
import { eventually } from '@assay/testing';
import axe from 'axe-core';

const DESKTOP = { viewport: { width: 1440, height: 900 }, colorScheme: 'light' };
const PHONE = { viewport: { width: 375, height: 740 }, colorScheme: 'dark' };

async function show(page, { viewport, colorScheme }) {
  await page.setViewportSize(viewport);
  await page.emulateMedia({ colorScheme });
  await page.locator(`html[data-mantine-color-scheme=${colorScheme}]`).waitFor();
}

/**
 * Checks the page as it stands, light on a desktop and dark on a phone: axe finds nothing serious,
 * and nothing is wider than the screen. With `SCREENSHOT_DIR`, leaves a picture of each there.
 */
export async function audit(page, name) {
  await page.getByRole('status', { name: 'Loading' }).first().waitFor({ state: 'detached' });
  await page.evaluate(`globalThis.axe ? undefined : void (() => { ${axe.source} })()`);
  for (const [size, screen] of Object.entries({ desktop: DESKTOP, phone: PHONE })) {
    await show(page, screen);
    // Charts and colours follow a frame or two behind.
    await eventually(async () => {
      const findings =
        await page.evaluate(`axe.run({ resultTypes: ['violations'] }).then(({ violations }) => ({
        overflow: Math.max(0, document.documentElement.scrollWidth - innerWidth),
        violations: violations
          .filter(({ impact }) => impact === 'serious' || impact === 'critical')
          .flatMap(({ id, nodes }) => nodes.map((node) => [id, node.html, node.failureSummary].join(' | '))),
      }))`);
      expect({ name, size, ...findings }).toEqual({ name, size, overflow: 0, violations: [] });
    }, 30_000);
    if (!process.env.SCREENSHOT_DIR) continue;
    await page.evaluate('scrollTo(0, 0)');
    await page.screenshot({
      path: join(process.env.SCREENSHOT_DIR, `${name}-${size}.png`),
      fullPage: true,
    });
  }
  await show(page, DESKTOP);
}
