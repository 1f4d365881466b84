import { once } from 'node:events';
import { connect, createServer, type Socket } from 'node:net';
import { LocalPostgres, waitUntil } from '@assay/local-stack';
import { portInUse } from './claim-ports';

/** Longer than PostgreSQL is given to start. */
const GREETING_LIMIT_MS = 150_000;

interface SharedPostgresOptions {
  folder: string;
  port: number;
  lockPort: number;
  /** Starts the server, when it falls to this launcher to run it. */
  run: () => Promise<unknown>;
  /** Called if this launcher cannot take over from one that has ended. */
  onFailure: (error: Error) => void;
}

/**
 * One embedded PostgreSQL for several launchers, so that their services see each other's events.
 *
 * The launcher that listens on the lock port runs the server. The others hold a connection to that
 * port, and when it closes one of them takes over; their services ride out the short outage. The
 * lock is a port because the system frees it however its holder ends.
 */
export class SharedPostgres {
  private readonly lock = createServer();
  private readonly sockets = new Set<Socket>();
  private left = false;

  constructor(private readonly options: SharedPostgresOptions) {}

  /** Resolves with the server's URL once it is ready, whoever runs it. */
  async join(): Promise<string> {
    if (!(await waitUntil(() => this.leadOrFollow(), GREETING_LIMIT_MS)))
      throw portInUse(this.options.lockPort);
    // Only now, since the first launcher to run the server chooses its password.
    return new LocalPostgres(this.options).url;
  }

  /** Call it after stopping the server, so that the next launcher finds the folder free. */
  leave(): void {
    this.left = true;
    this.lock.close();
    for (const socket of this.sockets) socket.destroy();
  }

  private async leadOrFollow(): Promise<boolean> {
    if (this.left) throw new Error('Stopped while waiting for PostgreSQL.');
    if (!(await this.takeLock())) return this.follow();
    await this.lead();
    return true;
  }

  private takeLock(): Promise<boolean> {
    return once(this.lock.listen(this.options.lockPort, '127.0.0.1'), 'listening').then(
      () => true,
      (error: unknown) => {
        if ((error as NodeJS.ErrnoException).code === 'EADDRINUSE') return false;
        throw error;
      },
    );
  }

  /** Greets each follower with the server's folder, once the server is ready. */
  private async lead(): Promise<void> {
    const ready = this.options.run();
    this.lock.on('connection', (socket) => {
      this.track(socket);
      ready.then(
        () => socket.write(this.options.folder),
        () => socket.destroy(),
      );
    });
    await ready;
  }

  /** False if the leader ended before its server was ready. */
  private async follow(): Promise<boolean> {
    const { folder, lockPort, onFailure } = this.options;
    const socket = this.track(connect(lockPort, '127.0.0.1'));
    const closed = new Promise<void>((resolve) => socket.once('close', () => resolve()));
    const greeted = new Promise<string>((resolve) => {
      socket.once('data', (data) => resolve(data.toString()));
      socket.setTimeout(GREETING_LIMIT_MS, () => resolve(''));
    });
    const greeting = await Promise.race([greeted, closed]);
    if (greeting === undefined) return false;
    // Another program, or launchers with another data folder.
    if (greeting !== folder) throw portInUse(lockPort);
    closed.then(() => this.join()).catch(onFailure);
    return true;
  }

  private track(socket: Socket): Socket {
    this.sockets.add(socket);
    // An error is followed by `close`, which is all that either side acts on.
    return socket.on('error', () => undefined).once('close', () => this.sockets.delete(socket));
  }
}
