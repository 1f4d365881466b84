import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { root, useOutsideFolder } from '../../shipping.fixtures';
import { exceptionsFor } from '../differences.fixtures';
import { BUILD_TIMEOUT_MS, builtRelease, openApiOf, RELEASES } from '../releases.fixtures';
import { cliBreaks, commandsOf } from './cli.fixtures';
import { exportBreaks } from './exports.fixtures';
import { openApiBreaks } from './openapi.fixtures';
import { settingsBreaks } from './settings.fixtures';

/**
 * Findings that break no caller, where no rule can tell: a pattern that was widened, or a limit
 * that always held and is now documented. `finding` matches the line that the check prints:
 *
 *   { version: '0.1.0', finding: /\.email: pattern was /, why: '…' }
 */
const HARMLESS = [];

jest.setTimeout(300_000);
const outside = useOutsideFolder();

describe.each(RELEASES)('all that release $version offered is still offered', (release) => {
  const harmless = exceptionsFor(release, HARMLESS);
  let tree, services;
  beforeAll(async () => {
    tree = await builtRelease(release);
    services = readdirSync(join(tree, 'apps')).filter((app) => app.endsWith('-service'));
  }, BUILD_TIMEOUT_MS);

  it('in the OpenAPI documents', async () => {
    const found = [];
    for (const app of services) {
      const [released, today] = await Promise.all([openApiOf(tree, app), openApiOf(root, app)]);
      found.push(...openApiBreaks(released, today).map((line) => `${app}: ${line}`));
    }
    expect(harmless.unexplained(found)).toEqual([]);
  });

  it('in the settings of the services and the console', async () => {
    const found = await settingsBreaks(tree, [...services, 'console'], outside);
    expect(harmless.unexplained(found)).toEqual([]);
  });

  it('in the commands, arguments and flags', async () => {
    const [released, today] = await Promise.all([commandsOf(tree), commandsOf(root)]);
    expect(released.commands).not.toEqual([]);
    expect(harmless.unexplained(cliBreaks(released, today))).toEqual([]);
  });

  it("in the package's values and types", async () => {
    expect(harmless.unexplained(await exportBreaks(tree))).toEqual([]);
  });

  it('and each change that is listed as harmless is still there', () => {
    expect(harmless.unused()).toEqual([]);
  });
});
