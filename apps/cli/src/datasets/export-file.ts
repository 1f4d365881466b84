import { createWriteStream, existsSync, statSync } from 'node:fs';
import { rename, rm } from 'node:fs/promises';
import { pipeline } from 'node:stream/promises';
import { messageOf } from '@assay/problem-details';
import { connect, type ConnectionOptions } from '../api';
import { datasetUrl } from './dataset-url';
import { withProgress } from './progress';
import { counted } from './wording';

interface ExportOptions extends ConnectionOptions {
  format?: string;
  snapshot?: string;
  output?: string;
}

const NEWLINE = 10;
const QUOTE = 34;

/** Counts the rows that end in each chunk. In CSV, a line break between quotes ends none. */
function rowCounter(isCsv: boolean): (chunk: Uint8Array) => number {
  let quoted = false;
  return (chunk) => {
    let rows = 0;
    for (const byte of chunk) {
      if (byte === QUOTE && isCsv) quoted = !quoted;
      else if (byte === NEWLINE && !quoted) rows++;
    }
    return rows;
  };
}

/** A download that breaks off must not pass for a smaller set, or replace a whole one. */
async function save(chunks: AsyncIterable<Uint8Array>, file: string): Promise<void> {
  if (existsSync(file) && !statSync(file).isFile())
    return pipeline(chunks, createWriteStream(file));
  const partial = `${file}.${process.pid}.part`;
  try {
    await pipeline(chunks, createWriteStream(partial));
    await rename(partial, file);
  } catch (error) {
    await rm(partial, { force: true });
    throw new Error(`${file} was not written: ${messageOf(error)}`, { cause: error });
  }
}

export async function exportFile(dataset: string, options: ExportOptions): Promise<void> {
  const { snapshot, output, format = /\.csv$/i.test(output ?? '') ? 'csv' : 'jsonl' } = options;
  const { headers, body } = await connect('ground-truth', options).fetch(
    datasetUrl(dataset, 'export', { format, snapshot }),
  );
  if (!body) throw new Error('The service sent no file.');
  const [items, erased] = [
    Number(headers.get('x-item-count')),
    Number(headers.get('x-erased-count')),
  ];

  // Rows that scroll by on the terminal are their own progress.
  const total = output === undefined && process.stdout.isTTY ? 0 : items;
  const chunks = withProgress(body, total, rowCounter(format === 'csv'));
  try {
    await (output === undefined ? pipeline(chunks, process.stdout) : save(chunks, output));
  } catch (error) {
    // A reader such as `head` has seen enough.
    if ((error as NodeJS.ErrnoException).code === 'EPIPE') return;
    throw error;
  }
  console.error(`Exported ${counted(items, 'approved item')}.`);
  if (erased > 0) console.error(`The snapshot has lost ${counted(erased, 'item')} to erasure.`);
}
