import type { Command } from 'commander';
import { withConnectionOptions } from '../api';
import { toNumber } from '../number-option';
import { showReport } from './report';
import { setUp, turnOff } from './set-up';

export function judgeCommand(program: Command): void {
  const judge = program
    .command('judge')
    .description("have a model score production answers on a dataset's rubric");
  const command = (name: string, description: string) =>
    withConnectionOptions(judge.command(name).description(description).argument('<dataset>'));

  command('setup', "set a dataset's judge, and print it; an omitted setting is kept")
    .option('--sample-rate <rate>', 'the share of production answers to score', toNumber)
    .option('--instructions <text>', 'for the model; empty for none')
    .option('--daily-limit <count>', 'the most answers to send it in a day', toNumber)
    .option('--no-daily-limit', 'remove that limit')
    .option('--dry-run', 'check without writing')
    .action(setUp);

  command('off', "remove a dataset's judge")
    .option('--dry-run', 'check without writing')
    .action(turnOff);

  command('report', 'print its agreement with the experts, its failures and its tokens')
    .option('--json', "print the service's answer")
    .action(showReport);
}
