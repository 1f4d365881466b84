import { readFileSync, unwatchFile, watchFile } from 'node:fs';

/** Empty while a build is replacing the file. */
function read(file: string): Buffer {
  try {
    return readFileSync(file);
  } catch {
    return Buffer.alloc(0);
  }
}

/**
 * Calls `onChange` when the file's content changes, and returns a function that stops watching.
 * Its date is not enough: Nx rewrites an unchanged build each time that it restores it from its cache.
 */
export function watchBuild(file: string, onChange: () => unknown): () => void {
  let last = read(file);
  watchFile(file, { interval: 300 }, () => {
    const current = read(file);
    if (current.length === 0 || current.equals(last)) return;
    last = current;
    onChange();
  });
  return () => unwatchFile(file);
}
