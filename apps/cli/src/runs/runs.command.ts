import { messageOf } from '@assay/problem-details';
import { type Command, Option } from 'commander';
import { withConnectionOptions } from '../api';
import { parseLifetime } from '../credential-flags';
import { compareRuns, EXIT, submitRun } from './gate';
import { deleteRun, listRuns, showRun } from './manage';

const moreNames = (text: string, earlier: string[] = []) => [...earlier, ...text.split(',')];

/** Here 1 means that a run is worse, so no other failure may exit with it. */
function withOwnExits<Args extends unknown[]>(action: (...args: Args) => Promise<void>) {
  return (...args: Args) =>
    action(...args).catch((error: unknown) => {
      console.error(`assay: ${messageOf(error)}`);
      process.exit(EXIT.inconclusive);
    });
}

const withGateOptions = (command: Command): Command =>
  command
    .option('--higher-is-better <scores>', 'scores that are better when higher', moreNames)
    .option('--lower-is-better <scores>', 'such as latency_ms,cost', moreNames)
    .option('--ignore <scores>', 'scores or numeric columns to leave out', moreNames)
    .option('--common-items', 'if the sets differ, pass on the items that are the same in both')
    .addOption(
      new Option('--wait <time>', 'how long to wait for the judge')
        .argParser(parseLifetime)
        .default(1800, '30m'),
    )
    .option('--json', 'print JSON in place of tables');

export function runsCommand(program: Command): void {
  const runs = program
    .command('runs')
    .description("score a prompt's outputs on an evaluation set, and compare them with a baseline")
    .exitOverride(({ exitCode }) => process.exit(exitCode === 0 ? 0 : EXIT.inconclusive));
  const command = (name: string, description: string) =>
    withConnectionOptions(
      runs.command(name).description(description).requiredOption('-d, --dataset <name>'),
    );

  withGateOptions(
    command('submit', 'score a run; exits with 1 if it is worse, and with 2 if that cannot be told')
      .argument('<file>', "rows with id and output, or promptfoo's results; - for standard input")
      .requiredOption('-n, --name <name>', "the run's name")
      .option('--against <baseline>', 'the run to compare it with')
      .option('--snapshot <name>', 'the set to score it on (default: the approved items)')
      .option('--replace', 'take the place of a run of that name')
      .option('--no-judge', "without the dataset's judge")
      .option('--id <column>', 'the column of the ids')
      .option('--output <column>', 'the column of the outputs')
      .option('--prompt <label>', "one of several prompts in promptfoo's results")
      .option('--provider <id>', "one of several providers in promptfoo's results")
      .option('--sheet <name>', "a workbook's sheet, by name or by position from 1")
      .option('--encoding <name>', 'a code page other than Windows-1252, such as shift_jis')
      .option('--dry-run', 'score it without storing or judging it'),
  ).action(withOwnExits(submitRun));

  withGateOptions(
    command('compare', 'compare a run with a baseline; exits as submit does')
      .argument('<run>')
      .argument('<baseline>'),
  ).action(withOwnExits(compareRuns));

  command('list', "list a dataset's runs, newest first").action(withOwnExits(listRuns));
  command('show', "print a run's scores").argument('<run>').action(withOwnExits(showRun));
  command('delete', 'delete a run').argument('<run>').action(withOwnExits(deleteRun));
}
