import type { Command } from 'commander';
import { withConnectionOptions } from '../api';
import { exportFile } from './export-file';
import { importFile } from './import-file';

export function datasetsCommand(program: Command): void {
  const datasets = program
    .command('datasets')
    .description('import questions, and export what experts approved');

  withConnectionOptions(
    datasets
      .command('import')
      .description('add the rows of a file to a dataset; exits with 1 if any is rejected')
      .argument(
        '<file>',
        'CSV, TSV, JSON, JSON Lines, .xlsx or Parquet, gzipped or not; - for standard input',
      )
      .option('-d, --dataset <name>', "created if it is new (default: the file's name)")
      .option('--question <column>', 'the column of the questions')
      .option('--answer <column>', 'the column of the answers')
      .option('--id <column>', 'the column of the ids')
      .option('--no-header', 'the first row is data, and columns are numbered from 1')
      .option('--sheet <name>', "a workbook's sheet, by name or by position from 1")
      .option('--encoding <name>', 'a code page other than Windows-1252, such as shift_jis')
      .option('--as-drafts', 'ignore the statuses in the file, to review it again')
      .option('--dry-run', 'report without writing'),
  ).action(importFile);

  withConnectionOptions(
    datasets
      .command('export')
      .description("write a dataset's approved items")
      .argument('<dataset>')
      .option(
        '-f, --format <format>',
        'jsonl, csv, promptfoo, openai-evals or ragas (default: csv for a .csv file, or else jsonl)',
      )
      .option('--snapshot <name>', 'the items of this snapshot')
      .option('-o, --output <file>', 'default: standard output'),
  ).action(exportFile);
}
