import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { freePort } from '@assay/local-stack';
import { eventually } from '@assay/testing';
import { cleanEnv, root, run, useOutsideFolder } from './shipping.fixtures';

const outside = useOutsideFolder();

/** Valid as JavaScript and as TypeScript, where the misuse must be an error. */
const CALLER = `
import { AssignmentClient, parseConfig, validateVariantConfig } from 'assay';
const client = new AssignmentClient({ url: process.argv[2], token: process.argv[3] });
const request = { unit_id: 'user-123', requested_experiments: ['planner_policy_exp'] };
const [first] = (await client.getAssignments({ unit_type: 'user', ...request })).assignments;
console.log(first.variant_name, parseConfig(first.config).execution_strategy, validateVariantConfig(1).errors[0]);
// @ts-expect-error
void (() => client.getAssignments({ unit_type: 'robot', ...request }));
// @ts-expect-error
void (() => validateVariantConfig(1).isValid);
`;

const SOURCES = {
  async tarball(folder) {
    await run('npm', ['pack', '--pack-destination', folder]);
    return (await run('sh', ['-c', 'echo ./*.tgz'], { cwd: folder })).trim();
  },
  'git URL': () => `git+file://${root}`,
};

it.each(Object.keys(SOURCES))(
  'installed from its %s, runs the whole product and exports a typed client',
  async (source) => {
    const cwd = join(outside, source);
    mkdirSync(cwd);
    writeFileSync(join(cwd, 'package.json'), '{}');
    await run(
      'npm',
      ['install', '--no-audit', '--no-fund', '--prefer-offline', await SOURCES[source](cwd)],
      { cwd },
    );

    const portBase = await freePort(10);
    const env = { ...cleanEnv, DATA_DIR: join(cwd, 'data'), PORT_BASE: String(portBase) };
    const assay = join(cwd, 'node_modules/.bin/assay');
    const launcher = spawn(assay, ['start'], { cwd, env, stdio: ['ignore', 'pipe', 'inherit'] });
    const exited = once(launcher, 'exit');
    try {
      let printed = '';
      launcher.stdout.on('data', (text) => (printed += text));
      await eventually(() => expect(printed).toContain('curl'), 120_000);
      expect(await (await fetch(`http://127.0.0.1:${portBase}/`)).text()).toContain('<script');

      for (const name of ['caller.mjs', 'typed.mts']) writeFileSync(join(cwd, name), CALLER);
      const token = (await run(assay, ['token', '--roles', 'producer'], { env })).trim();
      expect(
        await run(process.execPath, ['caller.mjs', `http://127.0.0.1:${portBase + 1}`, token], {
          cwd,
        }),
      ).toBe('variant_a mlflow_model Config must be an object, got number\n');
      await run(
        join(root, 'node_modules/.bin/tsc'),
        [
          '--noEmit',
          '--strict',
          '--module',
          'nodenext',
          '--types',
          'node',
          '--typeRoots',
          join(root, 'node_modules/@types'),
          'typed.mts',
        ],
        { cwd },
      );
    } finally {
      launcher.kill();
    }
    expect(await exited).toEqual([0, null]);
  },
  900_000,
);
