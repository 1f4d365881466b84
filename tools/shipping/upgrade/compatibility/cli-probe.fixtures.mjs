// Loaded before a built CLI, which then prints its commands as JSON instead of running one.
import { createRequire } from 'node:module';

const { Command } = createRequire(process.argv[1])('commander');

const SAMPLES = [
  ...['x', 'two words', '0', '1', '30s', '30m', '12h', '90d', 'admin', 'sme, curator'],
  ...['2026-01-15', '2026-01-15T09:00:00Z', '2026-01-15T09:00:00.5+01:00'],
  ...['jsonl', 'csv', 'promptfoo', 'openai-evals', 'ragas', 'https://host.example/api/v1'],
];

/** The samples that get past its own parser, which for a list of choices checks that list. */
const takes = (input) =>
  [...SAMPLES, ...(input.argChoices ?? [])].filter((sample) => {
    try {
      input.parseArg?.(sample);
      return true;
    } catch {
      return false;
    }
  });

const valueOf = (input) => ({
  variadic: input.variadic,
  default: input.defaultValue,
  choices: input.argChoices,
  takes: takes(input),
});

const describe = (command) => ({
  names: [command.name(), ...command.aliases()],
  commands: command.commands.map(describe),
  arguments: command.registeredArguments.map((argument) => ({
    name: argument.name(),
    required: argument.required,
    ...valueOf(argument),
  })),
  flags: command.options.map((option) => ({
    names: [option.long, option.short].filter(Boolean),
    required: option.mandatory && option.defaultValue === undefined,
    value: option.required ? 'a value' : option.optional ? 'an optional value' : 'no value',
    variable: option.envVar,
    ...valueOf(option),
  })),
});

Command.prototype.parse = Command.prototype.parseAsync = async function () {
  console.log(JSON.stringify(describe(this)));
};
