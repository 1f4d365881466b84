import { connect, type ConnectionOptions } from '../api';
import { writeOut } from '../local-files';
import { withProgress } from '../progress';
import { counted } from '../wording';
import { datasetUrl } from './dataset-url';

interface ExportOptions extends ConnectionOptions {
  format?: string;
  assert?: string;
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

export async function exportFile(dataset: string, options: ExportOptions): Promise<void> {
  const { snapshot, output, format = /\.csv$/i.test(output ?? '') ? 'csv' : 'jsonl' } = options;
  const { headers, body } = await connect('ground-truth', options).download(
    datasetUrl(dataset, 'export', { format, snapshot, assert: options.assert }),
  );
  const [items, erased] = [
    Number(headers.get('x-item-count')),
    Number(headers.get('x-erased-count')),
  ];

  // Rows that scroll by on the terminal are their own progress.
  const total = output === undefined && process.stdout.isTTY ? 0 : items;
  const chunks = withProgress(body, total, rowCounter(format === 'csv'));
  if (!(await writeOut(chunks, output))) return;
  console.error(`Exported ${counted(items, 'approved item')}.`);
  if (erased > 0) console.error(`The snapshot has lost ${counted(erased, 'item')} to erasure.`);
}
