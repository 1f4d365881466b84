import { isJsonObject } from '@assay/config-validation';
import { messageOf } from '@assay/problem-details';
import type { Command } from 'commander';
import { type Api, ApiError, connect, type ConnectionOptions, withConnectionOptions } from '../api';
import { parseDocuments, readText } from '../read-document';
import { type Experiment, plan, type Plan } from './plan';

const MARKS = { create: '+', update: '~', unchanged: '=' };

function readExperiments(file: string): Experiment[] {
  const lists = parseDocuments(readText(file), file).map((document) =>
    isJsonObject(document) ? document.experiments : undefined,
  );
  if (lists.length === 0 || !lists.every(Array.isArray))
    throw new Error(`${file} must have the form "experiments: [ … ]"`);
  const seen = new Set<string>();
  return lists.flat().map((experiment: unknown, index) => {
    if (!isJsonObject(experiment) || typeof experiment.name !== 'string' || !experiment.name) {
      throw new Error(`${file}: experiment ${index + 1} needs a name, as text`);
    }
    // A dry run sees each experiment alone, so it cannot notice these.
    const { name, id } = experiment;
    for (const key of [
      `the name "${name}"`,
      ...(typeof id === 'string' ? [`the id ${id.toLowerCase()}`] : []),
    ]) {
      if (seen.has(key)) throw new Error(`${file} has ${key} twice`);
      seen.add(key);
    }
    return experiment as Experiment;
  });
}

/** Plans all before changing any, so that one mistake does not leave a file half applied. */
async function planAll(api: Api, experiments: Experiment[]): Promise<Plan[]> {
  // A service that is away, or refuses the token, is one error rather than one for each.
  await api.send('GET', '/api/v1/experiments?limit=1');
  const plans: Plan[] = [];
  const refusals: string[] = [];
  for (const experiment of experiments) {
    try {
      plans.push(await plan(api, experiment));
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
  const experiments = readExperiments(file);
  const plans = await planAll(connect('assignment', options), experiments);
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
