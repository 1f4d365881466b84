import { existsSync, readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { ApiClient, createDatabase, eventually, spawnService } from '@assay/testing';
import { chromium } from 'playwright-core';
import { SERVICES } from '../config';

const APPS = {
  assignment: 'assignment-service',
  ingestion: 'event-ingestion-service',
  compliance: 'compliance-assignment-service',
  'ground-truth': 'ground-truth-service',
};

const executablePath =
  process.env.CHROMIUM_PATH ||
  ['chromium', 'chromium-browser', 'google-chrome']
    .flatMap((name) => process.env.PATH.split(delimiter).map((folder) => join(folder, name)))
    .find((path) => existsSync(path));

/** `describe`, or `describe.skip` on a machine without a browser. */
export const describeInBrowser = executablePath ? describe : describe.skip;

/**
 * A browser, with a new page for each test. A test fails if its page throws, breaks the
 * Content-Security-Policy, opens an alert, or asks for anything from beyond the loopback.
 */
export function useBrowser() {
  let browser, context, faults;
  beforeAll(async () => {
    const args = [
      '--disable-gpu',
      '--disable-quic',
      '--disable-background-networking',
      '--disable-component-update',
      '--disable-sync',
      '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
    ];
    browser = await chromium.launch({ executablePath, args });
  });
  afterAll(() => browser?.close());

  beforeEach(async () => {
    faults = [];
    context = await browser.newContext({
      viewport: { width: 1440, height: 900 },
      locale: 'en-US',
      timezoneId: 'Europe/Berlin',
      reducedMotion: 'reduce',
    });
    context.setDefaultTimeout(60_000);
    context.on('weberror', (thrown) => faults.push(thrown.error().stack));
    context.on(
      'console',
      (line) => /Content Security Policy/.test(line.text()) && faults.push(line.text()),
    );
    context.on('dialog', (dialog) => {
      if (dialog.type() !== 'beforeunload') faults.push(`A page opened ${dialog.type()}`);
      return dialog.accept();
    });
    context.on('request', (request) => {
      if (!/^(blob:)?http:\/\/127\.0\.0\.1:/.test(request.url())) faults.push(request.url());
    });
  });
  afterEach(async () => {
    await context.close();
    expect(faults).toEqual([]);
  });
  return () => context.newPage();
}

/** The built console in front of these built services, and no others. Each test has a tenant of its own. */
export function useConsole(...services) {
  const newPage = useBrowser();
  const processes = [];
  const urls = {};
  let tenant = 0;
  const start = async (name, app, env) => {
    processes.push(spawnService(app, env));
    urls[name] = await processes.at(-1).listening;
  };
  beforeAll(async () => {
    const env = { DATABASE_URL: await createDatabase() };
    await Promise.all(services.map((name) => start(name, APPS[name], env)));
    await start(
      'console',
      'console',
      Object.fromEntries(services.map((name) => [SERVICES[name].setting, urls[name]])),
    );
  });
  afterAll(() => Promise.all(processes.map((each) => each.stop())));
  beforeEach(() => void tenant++);

  const api = (service, subject = 'admin', role = 'admin') =>
    new ApiClient(() => urls[service], { subject, tenantId: `tenant-${tenant}`, roles: [role] });
  const open = async (path, subject, role) => {
    const page = await newPage();
    await page.goto(`${urls.console}${path}#token=${api('console', subject, role).token}`);
    return page;
  };
  return { api, open };
}

export const button = (scope, name) => scope.getByRole('button', { name, exact: true });
export const link = (scope, name) => scope.getByRole('link', { name, exact: true });
export const tab = (scope, name) => scope.getByRole('tab', { name, exact: true });
export const row = (scope, text) => scope.getByRole('row').filter({ hasText: text });
/** By its label, with or without the star of a required field. */
export const field = (scope, label) =>
  scope.getByLabel(new RegExp(`^${label}( \\*)?$`)).and(scope.locator('input, textarea, select'));

export const see = (scope, text) => scope.getByText(text).first().waitFor();

export const cellsOf = async (tableRow) =>
  (await tableRow.getByRole('cell').allInnerTexts()).map((text) =>
    text.replace(/\s+/g, ' ').trim(),
  );

export const hasFocus = (locator) => locator.and(locator.page().locator(':focus')).waitFor();

/** Waits for the messages that a screen reader would read out with a field. */
export const describedAs = (input, message) =>
  eventually(async () =>
    expect(
      await input.evaluate((element) =>
        (element.getAttribute('aria-describedby') ?? '')
          .split(' ')
          .map((id) => element.ownerDocument.getElementById(id)?.textContent)
          .join(' '),
      ),
    ).toMatch(message),
  );

/** Makes a page read `path` again behind whatever is open, as it does when its tab is returned to. */
export async function refetch(page, path) {
  await Promise.all([
    page.waitForEvent('requestfinished', (request) => request.url().endsWith(path)),
    page.evaluate(`dispatchEvent(new Event('visibilitychange'))`),
  ]);
}

export async function pick(input, option) {
  await input.fill(option);
  await input.page().getByRole('option', { name: option }).click();
}

export async function confirm(page, name) {
  await button(page, name).click();
  await submitDialog(page, name);
}

export async function submitDialog(page, name) {
  await button(page.getByRole('dialog').last(), name).click();
  await page.getByRole('dialog').last().waitFor({ state: 'detached' });
}

export const upload = (page, name, content) =>
  page
    .getByLabel('File', { exact: true })
    .setInputFiles({ name, mimeType: 'text/csv', buffer: Buffer.from(content) });

export async function download(trigger) {
  const [file] = await Promise.all([trigger.page().waitForEvent('download'), trigger.click()]);
  return { name: file.suggestedFilename(), text: readFileSync(await file.path(), 'utf8') };
}
