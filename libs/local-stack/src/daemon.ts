import { type ChildProcess, spawn, type SpawnOptions } from 'node:child_process';
import { closeSync, openSync, readFileSync } from 'node:fs';
import { waitUntil } from './ports';

interface DaemonOptions extends SpawnOptions {
  name: string;
  logFile: string;
  stopSignal: 'SIGINT' | 'SIGTERM';
}

/** A server process that logs to a file, and stops when we end, however we end. */
export class Daemon {
  readonly exited: Promise<void>;
  private readonly child: ChildProcess;
  private running = true;

  constructor(
    command: string,
    args: string[],
    private readonly options: DaemonOptions,
  ) {
    const log = openSync(options.logFile, 'w');
    // Detached, so that Ctrl-C does not stop it before the services that depend on it.
    this.child = spawn(command, args, { ...options, detached: true, stdio: ['ignore', log, log] });
    closeSync(log);

    // The watchdog's input closes when this process ends, even by SIGKILL.
    const script = `read _; kill -s ${options.stopSignal.slice(3)} "$0"`;
    const watchdog = spawn('/bin/sh', ['-c', script, String(this.child.pid)], {
      detached: true,
      stdio: ['pipe', 'ignore', 'ignore'],
    });
    this.exited = new Promise<unknown>((resolve) =>
      this.child.once('exit', resolve).once('error', resolve),
    ).then(() => {
      this.running = false;
      watchdog.kill('SIGKILL');
    });
  }

  get pid(): number | undefined {
    return this.child.pid;
  }

  async waitUntilReady(isReady: () => Promise<boolean>): Promise<void> {
    const settled = await waitUntil(async () => !this.running || (await isReady()), 120_000);
    if (settled && this.running) return;
    await this.stop();
    const log = readFileSync(this.options.logFile, 'utf8').trim().split('\n').slice(-12).join('\n');
    throw new Error(
      `${this.options.name} did not start. The end of ${this.options.logFile}:\n${log}`,
    );
  }

  async stop(signal: NodeJS.Signals = this.options.stopSignal): Promise<void> {
    this.child.kill(signal);
    await this.exited;
  }
}
