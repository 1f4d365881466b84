import type { Command } from 'commander';
import { withConnectionOptions } from '../api';
import { toNumber } from '../number-option';
import { showAgreement } from './agreement';
import { listDisputes, settle } from './disputes';
import { setUp } from './set-up';

export function reviewsCommand(program: Command): void {
  const reviews = program
    .command('reviews')
    .description('set how a dataset is reviewed, and see where its reviewers differ');
  const command = (name: string, description: string) =>
    withConnectionOptions(reviews.command(name).description(description).argument('<dataset>'));

  command('setup', "set a dataset's rubric or overlap, and print both")
    .option('--rubric <file>', 'a YAML or JSON list of entries; - for standard input')
    .option(
      '--overlap <rate>',
      'the share of items that go to several reviewers; 0 for none',
      toNumber,
    )
    .option('--reviewers <count>', 'to how many (default: as before, or else 2)', toNumber)
    .option('--dry-run', 'check without writing')
    .action(setUp);

  command('agreement', "print Krippendorff's alpha for each score, and each reviewer's agreement")
    .option('--json', "print the service's answer")
    .action(showAgreement);

  command('disputes', 'list the items whose reviewers differ, or print the reviews of one')
    .argument('[item]')
    .action(listDisputes);

  command('settle', 'decide on an item whose reviewers differ')
    .argument('<item>')
    .option('--reviewer <id>', 'take the status, answer and scores of their review')
    .option('--status <status>', 'approved or deleted')
    .option('--answer <text>', 'the right answer')
    .option('--scores <json>', 'such as \'{"helpful": 4}\'')
    .option('--comment <text>', 'why')
    .option('--dry-run', 'check without writing')
    .action(settle);
}
