import { type Command, InvalidArgumentError } from 'commander';
import { connect, type ConnectionOptions, withConnectionOptions } from '../api';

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

export function eventsCommand(program: Command): void {
  const command = program
    .command('events')
    .description('work with stored events')
    .command('republish')
    .description("publish a tenant's stored events again, for a consumer that has not seen them")
    .option(
      '--from <time>',
      'events with this timestamp or a later one; a date means its start in UTC',
      parseInstant,
    )
    .option('--to <time>', 'events with a timestamp before this', parseInstant);
  withConnectionOptions(command).action(republish);
}
