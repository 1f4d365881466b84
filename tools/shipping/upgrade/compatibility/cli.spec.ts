import { cliBreaks } from './cli.fixtures';

function cli() {
  const flag = { names: ['--out', '-o'], value: 'a value', default: 'a', takes: ['a', 'b'] };
  const argument = { name: 'file', variadic: true, takes: [] };
  const command = { names: ['check'], commands: [], arguments: [argument], flags: [flag] };
  const program = { names: ['assay'], commands: [command], arguments: [], flags: [] };
  return { program, command, flag, argument };
}

function breaksAfter(change) {
  const today = cli();
  change(today);
  return cliBreaks(cli().program, today.program);
}

it.each([
  ['check: dropped', ({ program }) => program.commands.pop()],
  ['check <file>: dropped', ({ command }) => command.arguments.pop()],
  ['check <file>: now required', ({ argument }) => (argument.required = true)],
  ['check <file>: no longer takes several values', ({ argument }) => (argument.variadic = false)],
  ['check <file>: now only one of a', ({ argument }) => (argument.choices = ['a'])],
  ['check -o: dropped', ({ flag }) => flag.names.pop()],
  ['check --out: now required', ({ flag }) => (flag.required = true)],
  ['check --out: default was "a", is "b"', ({ flag }) => (flag.default = 'b')],
  ['check --out: took a value, takes no value', ({ flag }) => (flag.value = 'no value')],
  ['check --out: no longer takes b', ({ flag }) => flag.takes.pop()],
])('reports assay %s', (finding, change) => {
  expect(breaksAfter(change)).toEqual([`assay ${finding}`]);
});

it('allows new commands and optional input, and a new name beside the old', () => {
  const found = breaksAfter(({ program, command }) => {
    program.commands.push({ ...command, names: ['lint'] });
    command.names.unshift('validate');
    command.flags.push({ names: ['--json'] });
    command.arguments.push({ name: 'more' });
  });
  expect(found).toEqual([]);
});
