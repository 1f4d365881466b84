import { messageOf } from '@assay/problem-details';
import { connect, type ConnectionOptions } from '../api';
import { writeOut } from '../local-files';
import { withProgress } from '../progress';
import { counted } from '../wording';
import { writeParquet } from './write-parquet';

interface ExportOptions extends ConnectionOptions {
  from?: string;
  to?: string;
  format?: 'jsonl' | 'parquet';
  output?: string;
}

const NEWLINE = 10;

function countLines(chunk: Uint8Array): number {
  let lines = 0;
  for (let at = -1; (at = chunk.indexOf(NEWLINE, at + 1)) >= 0;) lines++;
  return lines;
}

async function* download(body: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  try {
    yield* body;
  } catch (error) {
    throw new Error(`The download broke off (${messageOf(error)})`, { cause: error });
  }
}

export async function exportEvents(options: ExportOptions): Promise<void> {
  const { from, to, output } = options;
  const { format = /\.parquet$/i.test(output ?? '') ? 'parquet' : 'jsonl' } = options;
  const isOnScreen = output === undefined && process.stdout.isTTY;
  if (format === 'parquet' && isOnScreen)
    throw new Error('Parquet is not text: name a file with --output.');

  const span = new URLSearchParams({ ...(from && { from }), ...(to && { to }) });
  const { headers, body } = await connect('ingestion', options).download(
    `/api/v1/events/export?${span.toString()}`,
  );

  let events = 0;
  // Events that scroll by on the terminal are their own progress.
  const total = isOnScreen ? 0 : Number(headers.get('x-event-count'));
  const lines = withProgress(download(body), total, (chunk) => {
    const count = countLines(chunk);
    events += count;
    return count;
  });
  if (await writeOut(format === 'parquet' ? writeParquet(lines) : lines, output))
    console.error(`Exported ${counted(events, 'event')}.`);
}
