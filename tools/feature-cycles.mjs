// node tools/feature-cycles.mjs [app…]
// Fails if the features of an app import one another in a circle. A feature is a folder directly
// under `src/`. An app is a name under `apps/` or a path; without one, all are checked.
//
// ESLint's cycle rules compare files, and so miss two folders that need each other through
// different files.
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { dirname, join, relative, resolve, sep } from 'node:path';
import ts from 'typescript';
import { root } from './prepare.mjs';

/** @typedef {{ from: string, to: string, file: string, line: number, specifier: string }} Step */

/** The folders that hold features. The console keeps those of its pages one level down. */
const FEATURE_PARENTS = ['src', 'src/web'];

/** @param {string} file */
const isSource = (file) => /\.(tsx?|mjs)$/.test(file) && !/\.(spec|fixtures)\.\w+$/.test(file);

/**
 * The module that a node names, if it is an import, a re-export, `import()` or an import type.
 * @param {ts.Node} node
 */
function moduleNamedBy(node) {
  if (ts.isImportDeclaration(node) || ts.isExportDeclaration(node)) return node.moduleSpecifier;
  if (ts.isImportTypeNode(node) && ts.isLiteralTypeNode(node.argument))
    return node.argument.literal;
  if (ts.isCallExpression(node) && node.expression.kind === ts.SyntaxKind.ImportKeyword)
    return node.arguments[0];
  return undefined;
}

/**
 * No alias points into an app, so only a relative import can reach another feature.
 * @param {string} file
 */
function relativeImports(file) {
  const source = ts.createSourceFile(file, readFileSync(file, 'utf8'), ts.ScriptTarget.Latest);
  /** @type {{ line: number, specifier: string }[]} */
  const found = [];
  /** @param {ts.Node} node */
  const visit = (node) => {
    const name = moduleNamedBy(node);
    if (name && ts.isStringLiteralLike(name) && name.text.startsWith('.')) {
      const { line } = source.getLineAndCharacterOfPosition(name.getStart(source));
      found.push({ line: line + 1, specifier: name.text });
    }
    ts.forEachChild(node, visit);
  };
  visit(source);
  return found;
}

/** @param {string} parent @param {string} path */
function featureOf(parent, path) {
  const [name = '', ...rest] = relative(parent, path).split(sep);
  if (name === '' || name === '..') return undefined;
  if (rest.length > 0) return name;
  // `../settings` means settings.ts if there is one, and otherwise the index of that folder.
  if (['.ts', '.tsx'].some((extension) => existsSync(path + extension))) return undefined;
  return statSync(path, { throwIfNoEntry: false })?.isDirectory() ? name : undefined;
}

/**
 * One import for each pair of features of which the first imports the second.
 * @param {string} parent
 */
function stepsBetweenFeatures(parent) {
  /** @type {Map<string, Step>} */
  const steps = new Map();
  const names = readdirSync(parent, { recursive: true, encoding: 'utf8' }).filter(isSource).sort();
  for (const file of names.map((name) => join(parent, name))) {
    const from = featureOf(parent, file);
    if (!from) continue;
    for (const { line, specifier } of relativeImports(file)) {
      const to = featureOf(parent, resolve(dirname(file), specifier));
      if (to && to !== from && !steps.has(`${from}/${to}`))
        steps.set(`${from}/${to}`, { from, to, file, line, specifier });
    }
  }
  return [...steps.values()];
}

/**
 * The shortest cycle that begins with `first`, by breadth-first search.
 * @param {Step} first @param {Step[]} steps
 */
function shortestCycle(first, steps) {
  const routes = new Map([[first.to, [first]]]);
  for (const [feature, route] of routes) {
    if (feature === first.from) return route;
    for (const step of steps)
      if (step.from === feature && !routes.has(step.to)) routes.set(step.to, [...route, step]);
  }
  return undefined;
}

/**
 * Enough cycles to show every step that lies on one. A tangle can hold thousands in all.
 * @param {Step[]} steps
 */
function findCycles(steps) {
  /** @type {Step[][]} */
  const cycles = [];
  for (const step of steps) {
    if (cycles.some((shown) => shown.includes(step))) continue;
    const cycle = shortestCycle(step, steps);
    if (cycle) cycles.push(cycle);
  }
  return cycles.sort((a, b) => a.length - b.length);
}

/** @param {string} parent @param {Step[]} cycle */
function describeCycle(parent, cycle) {
  const features = [...cycle, ...cycle.slice(0, 1)].map(({ from }) => from);
  return [
    `Import cycle between features in ${relative('.', parent)}: ${features.join(' -> ')}`,
    ...cycle.map(
      ({ file, line, specifier }) => `  ${relative('.', file)}:${line} imports '${specifier}'`,
    ),
    '',
  ].join('\n');
}

/** @param {string} folder */
const isApp = (folder) => existsSync(join(folder, 'src'));

const appsFolder = join(root, 'apps');
const known = readdirSync(appsFolder).filter((name) => isApp(join(appsFolder, name)));
const given = process.argv.slice(2);

for (const app of given.length > 0 ? given : known) {
  const folder = known.includes(app) ? join(appsFolder, app) : resolve(app);
  if (!isApp(folder)) {
    console.error(`"${app}" is not an app. Give a path, or one of: ${known.join(', ')}.`);
    process.exit(1);
  }
  for (const parent of FEATURE_PARENTS.map((path) => join(folder, path)).filter(existsSync)) {
    for (const cycle of findCycles(stepsBetweenFeatures(parent))) {
      console.error(describeCycle(parent, cycle));
      process.exitCode = 1;
    }
  }
}
