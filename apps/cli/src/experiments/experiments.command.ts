import { messageOf } from '@assay/problem-details';
import type { Command } from 'commander';
import { type Api, ApiError, connect, type ConnectionOptions, withConnectionOptions } from '../api';
import { type Experiment, readExperiments } from './experiments-file';
import { plan, type Plan } from './plan';
import { PromptPlanner } from './prompt-plan';
import type { Source } from './prompt-source';

const MARKS = { create: '+', update: '~', unchanged: '=' };

/** Plans all before changing any, so that one mistake does not leave a file half applied. */
async function planAll(api: Api, experiments: Experiment[], source: Source): Promise<Plan[]> {
  // A service that is away, or refuses the token, is one error rather than one for each.
  await api.send('GET', '/api/v1/experiments?limit=1');
  const prompts = new PromptPlanner(api, source);
  const plans: Plan[] = [];
  const refusals: string[] = [];
  for (const experiment of experiments) {
    try {
      plans.push(await plan(api, experiment, prompts));
    } catch (error) {
      const fields =
        error instanceof ApiError
          ? error.details.map((detail) => `${detail.field}: ${detail.error}`)
          : [];
      refusals.push(
        ...(fields.length > 0 ? fields : [messageOf(error)]).map(
          (reason) => `${experiment.name}: ${reason}`,
        ),
      );
    }
  }
  if (refusals.length > 0) throw new Error(['Nothing was changed.', ...refusals].join('\n  '));
  return plans;
}

async function apply(
  file: string,
  options: ConnectionOptions & { dryRun?: boolean },
): Promise<void> {
  const { experiments, source } = readExperiments(file);
  if (source.isGuessed)
    console.error(
      `assay: ${file} is not in UTF-8 or UTF-16, and is read as Windows-1252. If its letters come out wrong, save it as UTF-8.`,
    );
  const plans = await planAll(connect('assignment', options), experiments, source);
  for (const step of plans) {
    console.log([`${MARKS[step.action]} ${step.name}`, ...step.differences].join('\n    '));
    if (!options.dryRun && step.action !== 'unchanged') await step.carryOut();
  }
  const count = (action: Plan['action']) => plans.filter((step) => step.action === action).length;
  const [created, updated] = options.dryRun ? ['to create', 'to update'] : ['created', 'updated'];
  console.log(
    `\n${options.dryRun ? 'Dry run: ' : ''}${count('create')} ${created}, ${count('update')} ${updated}, ${count('unchanged')} unchanged`,
  );
}

export function experimentsCommand(program: Command): void {
  const command = program
    .command('experiments')
    .description('manage experiments from files')
    .command('apply')
    .description('create or update the experiments in a file, and show the difference')
    .argument('<file>', 'YAML or JSON of the form "experiments: [ … ]"; - for standard input')
    .option('--dry-run', 'show the difference and change nothing');
  withConnectionOptions(command).action(apply);
}
