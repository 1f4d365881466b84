import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { root, run } from '../../shipping.fixtures';

const manifestOf = (tree) => JSON.parse(readFileSync(join(tree, 'package.json'), 'utf8'));

async function valuesOf(file) {
  const script = 'JSON.stringify(Object.keys(require(process.argv[1])))';
  return JSON.parse(await run(process.execPath, ['--print', script, file]));
}

/** One program that holds both packages' declarations, so that the compiler can relate them. */
function programOf(tree, files) {
  const options = {
    strict: true,
    types: [],
    target: ts.ScriptTarget.ES2023,
    module: ts.ModuleKind.Preserve,
    moduleResolution: ts.ModuleResolutionKind.Bundler,
  };
  const host = ts.createCompilerHost(options);
  // A private member would make two copies of one class unrelated.
  host.readFile = (file) =>
    ts.sys.readFile(file)?.replace(/^\s+(private |#private)[^(\n]*;$/gm, '');
  // Both get today's dependencies and generated types. The OpenAPI check compares the latter, and
  // unlike the compiler it knows which of them are sent and which received.
  host.resolveModuleNameLiterals = (literals, file) =>
    literals.map(({ text }) => {
      const isShared = !text.startsWith('.') || text.includes('/generated/');
      return ts.resolveModuleName(text, isShared ? file.replace(tree, root) : file, options, host);
    });
  return ts.createProgram(files, options, host);
}

function typeBreaks(tree, releasedFile, todayFile) {
  const program = programOf(tree, [releasedFile, todayFile]);
  const checker = program.getTypeChecker();
  const exportsOf = (file) =>
    new Map(
      checker
        .getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)))
        .map((each) => [
          each.name,
          each.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(each) : each,
        ]),
    );
  const typeOf = (symbol) => checker.getTypeOfSymbol(symbol);
  const isOwn = (node) => node?.getSourceFile().fileName.startsWith(join(tree, 'dist'));
  const isOptional = ({ valueDeclaration: node }) => node.questionToken || node.dotDotDotToken;
  const mustFit = (from, to, finding) => (checker.isTypeAssignableTo(from, to) ? [] : [finding]);

  /** By hand, because the compiler lets a method's parameter narrow. */
  function signatureBreaks(was, is, at) {
    // A generic's parameters have no counterparts, so those are compared as a whole.
    if (was.typeParameters) return [];
    return [
      ...was.parameters.flatMap((parameter, index) => {
        const [now, name] = [is.parameters[index], `${at}(${parameter.name})`];
        return now
          ? [
              ...mustFit(typeOf(parameter), typeOf(now), `${name}: takes less than it did`),
              ...shapeBreaks(typeOf(parameter), typeOf(now), name),
            ]
          : [`${name}: dropped`];
      }),
      ...is.parameters
        .slice(was.parameters.length)
        .filter((parameter) => !isOptional(parameter))
        .map(({ name }) => `${at}(${name}): now required`),
      ...mustFit(is.getReturnType(), was.getReturnType(), `${at}(): returns less than it did`),
    ];
  }

  const seen = new Set();
  /** The members and signatures that have gone or changed, at any depth of our own types. */
  function shapeBreaks(released, today, at) {
    const [was, is] = [released, today].map((type) => checker.getNonNullableType(type));
    if (was === is || seen.has(was)) return [];
    seen.add(was);
    if (checker.isArrayType(was) && checker.isArrayType(is))
      return shapeBreaks(...[was, is].map((list) => checker.getTypeArguments(list)[0]), `${at}[]`);
    if (was.isUnion() && !was.types.some(({ flags }) => flags & ts.TypeFlags.Object))
      return mustFit(was, is, `${at}: has lost a value`);
    const signatures = [ts.SignatureKind.Call, ts.SignatureKind.Construct].flatMap((kind) =>
      checker
        .getSignaturesOfType(was, kind)
        .filter(({ declaration }) => isOwn(declaration))
        .flatMap((signature) => {
          const attempts = checker
            .getSignaturesOfType(is, kind)
            .map((now) => signatureBreaks(signature, now, at));
          return attempts.sort((a, b) => a.length - b.length)[0] ?? [`${at}: cannot be called`];
        }),
    );
    const members = checker
      .getPropertiesOfType(was)
      .filter(({ declarations }) => isOwn(declarations?.[0]))
      .flatMap((member) => {
        const [now, name] = [checker.getPropertyOfType(is, member.name), `${at}.${member.name}`];
        return now ? shapeBreaks(typeOf(member), typeOf(now), name) : [`${name}: dropped`];
      });
    return [...signatures, ...members];
  }

  const today = exportsOf(todayFile);
  return [...exportsOf(releasedFile)].flatMap(([name, was]) => {
    const is = today.get(name);
    const found = [];
    if (was.flags & ts.SymbolFlags.Value) {
      if (!(is?.flags & ts.SymbolFlags.Value)) return [`${name}: no longer declared`];
      found.push(...shapeBreaks(typeOf(was), typeOf(is), name));
      if (found.length === 0)
        found.push(...mustFit(typeOf(is), typeOf(was), `${name}: no longer fits its old type`));
    }
    if (was.flags & ts.SymbolFlags.Type) {
      if (!(is?.flags & ts.SymbolFlags.Type)) return [`type ${name}: dropped`];
      const types = [was, is].map((symbol) => checker.getDeclaredTypeOfSymbol(symbol));
      found.push(...shapeBreaks(...types, `type ${name}`));
    }
    return found;
  });
}

/** What the package has dropped or tightened: its commands, entry points, values and types. */
export async function exportBreaks(tree) {
  await run(process.execPath, ['tools/declarations.mjs']);
  const [released, today] = [tree, root].map(manifestOf);
  const found = ['bin', 'exports'].flatMap((field) =>
    Object.keys(released[field])
      .filter((name) => !today[field][name])
      .map((name) => `package.json ${field} ${name}: dropped`),
  );
  for (const [path, was] of Object.entries(released.exports)) {
    const is = today.exports[path];
    if (!was.types || !is) continue;
    const values = await valuesOf(join(root, is.default));
    for (const name of await valuesOf(join(tree, was.default)))
      if (!values.includes(name)) found.push(`${name}: dropped`);
    found.push(...typeBreaks(tree, join(tree, was.types), join(root, is.types)));
  }
  return found;
}
