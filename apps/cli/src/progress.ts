import { StoredFile } from '@assay/files';
import { Presets, SingleBar } from 'cli-progress';

/** Quicker work is over before a bar could be read. */
const SHOWN_AFTER_MS = 500;

/** Prints a line to standard error, in place of a bar that may be drawn there. */
export const printOverProgress = (line: string): void =>
  console.error(process.stderr.isTTY ? `\r\x1b[K${line}` : line);

/** Passes chunks on, and draws on a terminal how much of `total` they add up to. */
export async function* withProgress<Chunk>(
  chunks: AsyncIterable<Chunk>,
  total: number,
  measure: (chunk: Chunk) => number,
): AsyncGenerator<Chunk> {
  const bar = new SingleBar(
    {
      format: '{bar} {percentage}%  {eta_formatted} left',
      clearOnComplete: true,
      linewrap: true,
      etaBuffer: 200,
    },
    Presets.shades_classic,
  );
  const showFrom = performance.now() + SHOWN_AFTER_MS;
  let done = 0;
  try {
    for await (const chunk of chunks) {
      done += measure(chunk);
      if (bar.isActive) bar.update(done);
      else if (total > 0 && process.stderr.isTTY && performance.now() > showFrom)
        bar.start(total, done);
      yield chunk;
    }
  } finally {
    bar.stop();
  }
}

/** Passes on what is made of a file, and draws how much of the file has been read. */
export function withProgressThrough<Chunk>(
  file: StoredFile | AsyncIterable<Buffer>,
  chunks: AsyncIterable<Chunk>,
): AsyncGenerator<Chunk> {
  if (!(file instanceof StoredFile)) return withProgress(chunks, 0, () => 0);
  let counted = file.bytesRead;
  return withProgress(chunks, file.size, () => {
    const more = file.bytesRead - counted;
    counted += more;
    return more;
  });
}
