import type { Command } from 'commander';
import { withConnectionOptions } from '../api';
import { deleteDataset, editItem, listImports, undoImport } from './curate';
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
      .option('--accepted-answers <column>', 'a column that lists the answers which are right too')
      .option('--candidate <column>', "the column of a model's answers")
      .option('--id <column>', 'the column of the ids')
      .option('--no-header', 'the first row is data, and columns are numbered from 1')
      .option('--sheet <name>', "a workbook's sheet, by name or by position from 1")
      .option('--encoding <name>', 'a code page other than Windows-1252, such as shift_jis')
      .option('--as-drafts', 'ignore the statuses in the file, to review it again')
      .option('--on-conflict <action>', 'skip or update an item whose id exists (default: skip)')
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
      .option(
        '--assert <type>',
        'for promptfoo: equals, contains, similar or factuality (default: equals)',
      )
      .option('--snapshot <name>', 'the items of this snapshot')
      .option('-o, --output <file>', 'default: standard output'),
  ).action(exportFile);

  withConnectionOptions(
    datasets
      .command('imports')
      .description("list a dataset's imports, newest first")
      .argument('<dataset>'),
  ).action(listImports);

  withConnectionOptions(
    datasets
      .command('undo')
      .description('remove the items that an import added and nobody has touched')
      .argument('<dataset>')
      .argument('<import>', 'its id, from `assay datasets imports`')
      .option('--dry-run', 'report without removing'),
  ).action(undoImport);

  withConnectionOptions(
    datasets
      .command('edit')
      .description("change an item's content, and print the item")
      .argument('<dataset>')
      .argument('<id>')
      .argument('<fields>', 'JSON, such as {"question": "Is rye gluten-free?"}')
      .option('--if-match <etag>', 'the version to change (default: the current one)')
      .option('--dry-run', 'print the item without changing it'),
  ).action(editItem);

  withConnectionOptions(
    datasets
      .command('delete')
      .description('delete a dataset for good, with its items, reviews and snapshots')
      .argument('<dataset>')
      .option('--yes', 'do it; without this, only say what would go'),
  ).action(deleteDataset);
}
