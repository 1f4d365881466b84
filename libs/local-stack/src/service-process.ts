import { type ChildProcess, fork } from 'node:child_process';
import { createInterface } from 'node:readline';

export interface ServiceProcessOptions {
  /** A service's built `main.js`. */
  entry: string;
  env: NodeJS.ProcessEnv;
  nodeFlags?: string[];
  onLine?: (line: string) => void;
}

/** A service, run from the same entry point as in production. */
export class ServiceProcess {
  /** Its URL, once it listens. */
  readonly listening: Promise<string>;
  /** Its exit code, or `null` if a signal ended it. */
  readonly exited: Promise<number | null>;
  private readonly child: ChildProcess;

  constructor({ entry, env, nodeFlags = [], onLine }: ServiceProcessOptions) {
    this.child = fork(entry, { env, execArgv: nodeFlags, silent: true });
    const lastLines: string[] = [];
    for (const input of [this.child.stdout, this.child.stderr]) {
      if (!input) continue;
      createInterface({ input }).on('line', (line) => {
        if (lastLines.push(line) > 20) lastLines.shift();
        onLine?.(line);
      });
    }
    this.exited = new Promise((resolve) => this.child.once('close', resolve));
    this.listening = new Promise((resolve, reject) => {
      this.child.once('message', ({ url }: { url: string }) => resolve(url));
      void this.exited.then(() =>
        reject(new Error(lastLines.join('\n') || `${entry} ended before it listened`)),
      );
    });
    // A caller that stops it early has no use for the URL.
    this.listening.catch(() => undefined);
  }

  get pid(): number | undefined {
    return this.child.pid;
  }

  stop(signal: NodeJS.Signals = 'SIGTERM'): Promise<number | null> {
    this.child.kill(signal);
    return this.exited;
  }
}
