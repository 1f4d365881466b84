#!/usr/bin/env node
import { messageOf } from '@assay/problem-details';
import { Command } from 'commander';
import { configsCommand } from './configs/configs.command';
import { datasetsCommand } from './datasets/datasets.command';
import { eventsCommand } from './events/events.command';
import { experimentsCommand } from './experiments/experiments.command';
import { judgeCommand } from './judge/judge.command';
import { keysCommand } from './keys/keys.command';
import { doctorCommand } from './operate/doctor.command';
import { migrateCommand } from './operate/migrate.command';
import { reviewsCommand } from './reviews/reviews.command';
import { runsCommand } from './runs/runs.command';
import { startCommand } from './start/start.command';
import { tokenCommand } from './token/token.command';

const program = new Command('assay')
  .description('The self-hosted back office for teams that ship AI products')
  .showHelpAfterError('(add --help for usage)');

for (const addCommand of [
  startCommand,
  doctorCommand,
  migrateCommand,
  tokenCommand,
  keysCommand,
  experimentsCommand,
  configsCommand,
  eventsCommand,
  datasetsCommand,
  runsCommand,
  reviewsCommand,
  judgeCommand,
])
  addCommand(program);

program.parseAsync().catch((error: unknown) => {
  console.error(`assay: ${messageOf(error)}`);
  process.exit(1);
});
