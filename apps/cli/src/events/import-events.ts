import { setTimeout } from 'node:timers/promises';
import type { IngestionSchemas } from '@assay/client';
import { type DateOrder, type RowIssue, type Table, withTable } from '@assay/files';
import { messageOf } from '@assay/problem-details';
import { type Api, ApiError, connect, type ConnectionOptions } from '../api';
import { withFile } from '../local-files';
import { printOverProgress, withProgressThrough } from '../progress';
import { counted } from '../wording';
import { COLUMNS, eventOfRow, KEY_COLUMN } from './event-of-row';

interface ImportOptions extends ConnectionOptions {
  timeZone?: string;
  dateOrder?: DateOrder;
  encoding?: string;
  sheet?: string;
}

interface ReadEvent {
  row: number;
  json: string;
}

/** More than the service allows, so that its limit is the one that counts. */
const MAX_DEPTH = 100;
const BUSY = [429, 502, 503, 504];
const WAITS_MS = [250, 1000, 4000, 15_000];

/** Sends events one batch at a time, which keeps them in the file's order. */
class Upload {
  imported = 0;
  duplicates = 0;
  rejected = 0;

  constructor(private readonly api: Api) {}

  async add(events: ReadEvent[], unreadable: RowIssue[]): Promise<void> {
    const issues = [...unreadable, ...(await this.send(events))].sort((a, b) => a.row - b.row);
    this.rejected += issues.length;
    for (const { message } of issues)
      printOverProgress(message.replace('set dateOrder', 'set --date-order'));
  }

  private async send(events: ReadEvent[], attempt = 0): Promise<RowIssue[]> {
    if (events.length === 0) return [];
    const issueAt = (index: number, cause: string): RowIssue => {
      const { row } = events[index] as ReadEvent;
      return { row, message: `Row ${row}: ${cause}` };
    };
    try {
      const response = await this.api.fetch('/api/v1/events/import', {
        method: 'POST',
        headers: { 'content-type': 'application/json' },
        body: `{"events":[${events.map(({ json }) => json).join()}]}`,
      });
      const receipt = (await response.json()) as IngestionSchemas['ImportReceipt'];
      this.imported += receipt.accepted - receipt.duplicates;
      this.duplicates += receipt.duplicates;
      for (const { index, flags } of receipt.flagged ?? [])
        printOverProgress(issueAt(index, `stored, but flagged ${flags.join(', ')}`).message);
      return receipt.errors?.map(({ index, message }) => issueAt(index, message)) ?? [];
    } catch (error) {
      if (!(error instanceof ApiError)) throw error;
      if (error.status === 413) {
        if (events.length === 1) return [issueAt(0, error.message)];
        const half = Math.floor(events.length / 2);
        return [
          ...(await this.send(events.slice(0, half))),
          ...(await this.send(events.slice(half))),
        ];
      }
      if (!BUSY.includes(error.status) || attempt === WAITS_MS.length) throw error;
      await setTimeout(WAITS_MS[attempt]);
      return this.send(events, attempt + 1);
    }
  }
}

/** Reads the next item while the caller works on this one. */
async function* readingAhead<T>(items: AsyncGenerator<T>): AsyncGenerator<T> {
  for (let next = await items.next(); !next.done;) {
    const ahead = items.next();
    ahead.catch(() => undefined);
    yield next.value;
    next = await ahead;
  }
}

async function importTable(
  bytes: AsyncIterable<Buffer>,
  table: Table<keyof typeof COLUMNS>,
  options: ImportOptions,
): Promise<void> {
  const upload = new Upload(connect('ingestion', options));
  if (table.missing.length > 0) throw new Error(table.missing.join('\n'));
  const known: unknown[] = Object.values(table.mapping);
  const others = table.headers.filter((name) => !known.includes(name) && !KEY_COLUMN.test(name));
  if (others.length > 0)
    printOverProgress(
      `Not fields of an event, so kept under "extra": ${others.map((name) => JSON.stringify(name)).join(', ')}.`,
    );

  let rowsWithoutId = 0;
  const batches = table.batches((row): ReadEvent => {
    const json = eventOfRow(row, options.timeZone !== undefined);
    if (row.text('event_id') === undefined) rowsWithoutId++;
    return { row: row.number, json };
  });
  const summary = () =>
    `Imported ${counted(upload.imported, 'event')}; ${counted(upload.duplicates, 'duplicate')}, ${counted(upload.rejected, 'row')} rejected.`;
  try {
    for await (const { values, errors } of readingAhead(withProgressThrough(bytes, batches)))
      await upload.add(values, errors);
  } catch (error) {
    throw new Error(
      `${messageOf(error)}\n${summary()} The import stopped early, and is safe to repeat.`,
      { cause: error },
    );
  }
  for (const { message } of table.warnings) console.error(message);
  console.log(summary());
  if (rowsWithoutId > 0 && upload.duplicates > 0)
    console.error(
      'A row without an event_id counts as a duplicate if the same content was imported before, also from this file.',
    );
  if (upload.rejected > 0) process.exitCode = 1;
}

export function importEvents(file: string, options: ImportOptions): Promise<void> {
  const { timeZone, dateOrder, encoding, sheet } = options;
  const reading = {
    columns: COLUMNS,
    maxDepth: MAX_DEPTH,
    skipLongLines: true,
    timeZone,
    dateOrder,
    encoding,
    sheet,
  };
  return withFile(file, (bytes) =>
    withTable(bytes, reading, (table) => importTable(bytes, table, options)),
  );
}
