import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { run } from '../../shipping.fixtures';
import { entryOf } from '../releases.fixtures';

const PROBE = pathToFileURL(join(__dirname, 'cli-probe.fixtures.mjs')).href;

export const commandsOf = async (tree) =>
  JSON.parse(await run(process.execPath, [`--import=${PROBE}`, entryOf(tree, 'cli')]));

function valueBreaks(was, is, at) {
  const found = [];
  if (was.variadic && !is.variadic) found.push(`${at}: no longer takes several values`);
  for (const key of ['default', 'variable']) {
    const [before, now] = [was[key], is[key]].map((value) => JSON.stringify(value));
    if (before !== undefined && before !== now)
      found.push(`${at}: ${key} was ${before}, is ${now}`);
  }
  if (is.value !== was.value && is.value !== 'an optional value')
    found.push(`${at}: took ${was.value}, takes ${is.value}`);
  if (is.choices && !was.choices) found.push(`${at}: now only one of ${is.choices.join(', ')}`);
  const refused = was.choices
    ? was.choices.filter((choice) => is.choices && !is.choices.includes(choice))
    : was.takes.filter((sample) => !is.takes.includes(sample));
  if (refused.length > 0) found.push(`${at}: no longer takes ${refused.join(', ')}`);
  return found;
}

/** Each name by itself, since a short flag or an alias can be dropped or given to another. */
const byName = (released, today, at, compare) =>
  released.flatMap((was) => {
    const is = today.find(({ names }) => names.includes(was.names[0]));
    return [
      ...was.names
        .filter((name) => !is?.names.includes(name))
        .map((name) => `${at} ${name}: dropped`),
      ...(is ? compare(was, is, `${at} ${was.names[0]}`) : []),
    ];
  });

/** What today's command drops or tightens of the released one, its subcommands included. */
export function cliBreaks(was, is, at = was.names[0]) {
  const wasRequired = (flag) =>
    was.flags.some(({ names, required }) => required && flag.names.includes(names[0]));
  return [
    ...was.arguments.flatMap((argument, index) =>
      is.arguments[index]
        ? valueBreaks(argument, is.arguments[index], `${at} <${argument.name}>`)
        : [`${at} <${argument.name}>: dropped`],
    ),
    ...is.arguments
      .filter(({ required }, index) => required && !was.arguments[index]?.required)
      .map(({ name }) => `${at} <${name}>: now required`),
    ...byName(was.flags, is.flags, at, valueBreaks),
    ...is.flags
      .filter((flag) => flag.required && !wasRequired(flag))
      .map(({ names }) => `${at} ${names[0]}: now required`),
    ...byName(was.commands, is.commands, at, cliBreaks),
  ];
}
