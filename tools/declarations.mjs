// Writes the type declarations of what the package exports.
import { relative, dirname, join } from 'node:path';
import ts from 'typescript';
import { root } from './prepare.mjs';

const outDir = join(root, 'dist/types');
const { config } = ts.readConfigFile(join(root, 'tsconfig.base.json'), ts.sys.readFile);
const { options } = ts.parseJsonConfigFileContent(config, ts.sys, root);
const emitting = {
  noEmit: false,
  declaration: true,
  emitDeclarationOnly: true,
  rootDir: join(root, 'libs'),
  outDir,
};

const { emitSkipped, diagnostics } = ts
  .createProgram([join(root, 'libs/client/src/main.ts')], { ...options, ...emitting })
  .emit(undefined, (file, text) => {
    // Our path aliases mean nothing in the project that installs us.
    const resolved = text.replace(
      /'@assay\/([\w-]+)'/g,
      (_alias, lib) => `'${relative(dirname(file), join(outDir, lib, 'src/index'))}'`,
    );
    ts.sys.writeFile(file, resolved);
  });
if (emitSkipped)
  throw new Error(
    diagnostics
      .map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, '\n'))
      .join('\n'),
  );
