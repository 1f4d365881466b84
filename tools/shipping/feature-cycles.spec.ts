import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';

/** Runs the check on an app whose `src/` holds these files. */
function check(files: Record<string, string>, app = '.') {
  const cwd = mkdtempSync(join(tmpdir(), 'assay-cycles-'));
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(cwd, 'src', name)), { recursive: true });
    writeFileSync(join(cwd, 'src', name), text);
  }
  const script = join(__dirname, '../feature-cycles.mjs');
  const { status, stderr } = spawnSync(process.execPath, [script, app], { cwd, encoding: 'utf8' });
  rmSync(cwd, { recursive: true });
  return { status, lines: stderr.split('\n').filter(Boolean) };
}

describe('the check for cycles between features', () => {
  it('fails on folders in a cycle though no file is in one, and shows an import for each step', () => {
    expect(
      check({
        'a/one.ts': "import { b } from '../b/leaf';",
        'b/deep/two.ts': "\nimport { c } from '../../c/leaf';",
        'c/three.ts': "import { a } from '../a/leaf';",
      }),
    ).toEqual({
      status: 1,
      lines: [
        'Import cycle between features in src: a -> b -> c -> a',
        "  src/a/one.ts:1 imports '../b/leaf'",
        "  src/b/deep/two.ts:2 imports '../../c/leaf'",
        "  src/c/three.ts:1 imports '../a/leaf'",
      ],
    });
  });

  it.each([
    "import type { A } from '../a/one';",
    "export * from '../a/one';",
    "type A = import('../a/one').A;",
    "const page = () => <p onClick={() => import('../a/one')}>It's lazy</p>;",
    "import { a } from '../a';",
  ])('counts %s', (text) => {
    expect(check({ 'a/one.ts': "import '../b/two';", 'b/two.tsx': text }).lines[0]).toContain(
      'a -> b -> a',
    );
  });

  it('finds the features under src/web', () => {
    const files = { 'web/a/one.ts': "import '../b/two';", 'web/b/two.ts': "import '../a/one';" };
    expect(check(files).lines[0]).toContain('src/web: a -> b -> a');
  });

  it('leaves out tests, fixtures, comments and the files directly in src', () => {
    expect(
      check({
        'a.ts': "import './b/two';",
        'a/one.ts': "import '../b/two';",
        'b/two.ts': "import '../a'; // import '../a/one';",
        'b/two.spec.ts': "import '../a/one';",
        'b/two.fixtures.ts': "import '../a/one';",
      }),
    ).toEqual({ status: 0, lines: [] });
  });

  it('refuses an app that does not exist', () => {
    expect(check({}, 'clli')).toEqual({
      status: 1,
      lines: [expect.stringContaining('is not an app')],
    });
  });
});
