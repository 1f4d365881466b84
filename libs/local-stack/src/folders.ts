import { homedir } from 'node:os';
import { join } from 'node:path';

export const isRoot = (): boolean => process.getuid?.() === 0;

export const defaultDataDir = (): string =>
  join(process.env.XDG_DATA_HOME ?? join(homedir(), '.local', 'share'), 'assay');

/** For what can be fetched or copied again. Root's is one that other users can enter. */
export const cacheDir = (): string =>
  isRoot()
    ? '/var/cache/assay'
    : join(process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache'), 'assay');
