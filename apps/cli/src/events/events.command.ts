import { DATE_ORDERS } from '@assay/files';
import { type Command, InvalidArgumentError, Option } from 'commander';
import { connect, type ConnectionOptions, withConnectionOptions } from '../api';
import { printRejections, printTypes } from './arrivals';
import { exportEvents } from './export-events';
import { importEvents } from './import-events';

/** The service checks the rest. */
function parseInstant(text: string): string {
  if (!/^\d{4}-\d\d-\d\d/.test(text))
    throw new InvalidArgumentError('Give a date such as 2026-01-31, or an ISO 8601 timestamp.');
  return text.length === 10 ? `${text}T00:00:00Z` : text;
}

async function republish({
  from,
  to,
  ...connection
}: ConnectionOptions & { from?: string; to?: string }): Promise<void> {
  const api = connect('ingestion', connection);
  let total = 0;
  let cursor: string | undefined;
  do {
    const step = await api.send<{ republished: number; next_cursor: string | null }>(
      'POST',
      '/api/v1/events/republish',
      { from, to, cursor },
    );
    total += step.republished;
    cursor = step.next_cursor ?? undefined;
    if (cursor && process.stderr.isTTY) process.stderr.write(`${total}\r`);
  } while (cursor);
  console.log(`Republished ${total} ${total === 1 ? 'event' : 'events'}.`);
}

const withTimeSpan = (command: Command): Command =>
  command
    .option(
      '--from <time>',
      'events with this timestamp or a later one; a date means its start in UTC',
      parseInstant,
    )
    .option('--to <time>', 'events with a timestamp before this', parseInstant);

export function eventsCommand(program: Command): void {
  const events = program.command('events').description('inspect, export and import events');

  withConnectionOptions(
    events
      .command('types')
      .description('list the types of the stored events, with their counts and keys')
      .option('--json', "print the service's answer"),
  ).action(printTypes);

  withConnectionOptions(
    events
      .command('rejections')
      .description('count what was refused over HTTP in the last day')
      .option('--json', "print the service's answer"),
  ).action(printRejections);

  withConnectionOptions(
    withTimeSpan(events.command('export'))
      .description("write a tenant's events, in their order of acceptance")
      .addOption(
        new Option(
          '-f, --format <format>',
          'default: parquet for a .parquet file, or else jsonl',
        ).choices(['jsonl', 'parquet']),
      )
      .option('-o, --output <file>', 'default: standard output'),
  ).action(exportEvents);

  withConnectionOptions(
    events
      .command('import')
      .description('store the events of a file, each once; exits with 1 if any is rejected')
      .argument(
        '<file>',
        'CSV, TSV, JSON, JSON Lines, .xlsx or Parquet, gzipped or not; - for standard input',
      )
      .option('--time-zone <name>', 'for times without a UTC offset, such as UTC or Europe/Berlin')
      .addOption(
        new Option('--date-order <order>', 'for dates such as 03/04/2026').choices(DATE_ORDERS),
      )
      .option('--sheet <name>', "a workbook's sheet, by name or by position from 1")
      .option('--encoding <name>', 'a code page other than Windows-1252, such as shift_jis'),
  ).action(importEvents);

  withConnectionOptions(
    withTimeSpan(events.command('republish')).description(
      "publish a tenant's stored events again, for a consumer that has not seen them",
    ),
  ).action(republish);
}
