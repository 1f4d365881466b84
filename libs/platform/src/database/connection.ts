import pg from 'pg';
import { cancelQuery } from './cancel-query';
import { isClientTimeout, isReadOnly } from './outage';

/** PostgreSQL's settings, by name. */
export type Session = Record<string, string | number>;

/** The server at the other end. A failover, like a restart, gives another `startedAt`. */
export interface Server {
  startedAt: string;
  isReadOnly: boolean;
}

export const DESCRIBE_SERVER = `SELECT extract(epoch FROM pg_postmaster_start_time())::text AS "startedAt",
  current_setting('transaction_read_only')::boolean AS "isReadOnly", pg_backend_pid() AS pid`;

const setAll = (session: Session, scope: 'SESSION' | 'LOCAL') =>
  Object.entries(session)
    .map(([name, value]) => `SET ${scope} ${name} = ${pg.escapeLiteral(String(value))}`)
    .join('; ');

const PREPARE_LIMIT_MS = 3000;

type Result = pg.QueryResult<Record<string, unknown>>;

/**
 * A connection whose statements all run under the session's settings, even through a pooler such as
 * PgBouncer. A pooler refuses or drops settings that are given at login, and lends the server's
 * session to others between transactions. So there each transaction sets them for itself, and a
 * lone statement gets a transaction of its own.
 */
export class Connection extends pg.Client {
  declare readonly processID: number;
  server: Server | undefined;
  isPooled = false;
  private session: Session = {};
  private isInTransaction = false;
  private lastLoneStatement: Promise<unknown> = Promise.resolve();

  /** Call once it is connected. */
  async prepare(session: Session): Promise<void> {
    this.session = session;
    // Whoever uses it learns of a loss from their own query.
    this.on('error', () => undefined);
    // Or a server that falls silent now would hold this place in the pool for a statement's time.
    const limit = setTimeout(() => this.cut(), PREPARE_LIMIT_MS);
    const { rows } = await super
      .query<Server & { pid: number }>(DESCRIBE_SERVER)
      .finally(() => clearTimeout(limit));
    this.server = rows[0];
    // A pooler answers the login itself, and so makes up the process id.
    this.isPooled = rows[0]?.pid !== this.processID;
    if (!this.isPooled) await super.query(setAll(session, 'SESSION'));
  }

  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- To fit all of pg's overloads.
  override query(text: any, values?: any): any {
    // TypeORM asks for the server's version with a callback, and for all else with a promise.
    if (typeof values === 'function') {
      super.query(text as string, values as () => void);
      return;
    }
    return this.isPooled
      ? this.sendPooled(text as string, values as unknown[])
      : this.send(text as string, values as unknown[]);
  }

  /** For a statement that cannot run in a transaction. Through a pooler it has no settings of ours. */
  async runAlone(text: string): Promise<void> {
    if (this.isPooled) {
      await this.send(text);
      return;
    }
    await this.send(setAll({ statement_timeout: 0, lock_timeout: 0 }, 'SESSION'));
    await this.send(text).finally(() => this.send(setAll(this.session, 'SESSION')));
  }

  /** Stops its statement, and closes it, or a cancel that came late would hit the next user's. */
  async abandon(): Promise<void> {
    // In this order, since a pooler drops the cancel of a client that has gone.
    const cancelled = cancelQuery(this);
    if (this.isPooled) await cancelled;
    void this.end();
  }

  /** Without a goodbye, which a silent server would never answer. */
  cut(): void {
    this.connection.stream.destroy();
  }

  private async send(text: string, values?: unknown[]): Promise<Result> {
    try {
      return await super.query(text, values);
    } catch (error) {
      // A pooler, too, closes its own connection when a client leaves in mid-transaction.
      if (isReadOnly(error)) this.cut();
      throw error;
    }
  }

  private sendPooled(text: string, values?: unknown[]): Promise<Result> {
    const begin = `START TRANSACTION ISOLATION LEVEL READ COMMITTED; ${setAll(this.session, 'LOCAL')}`;
    if (text === 'START TRANSACTION') {
      this.isInTransaction = true;
      return this.lastLoneStatement.then(() => this.send(begin));
    }
    if (this.isInTransaction) {
      this.isInTransaction = text !== 'COMMIT' && text !== 'ROLLBACK';
      return this.send(text, values);
    }
    const result = this.lastLoneStatement.then(async () => {
      try {
        await this.send(begin);
        const answer = await this.send(text, values);
        await this.send('COMMIT');
        return answer;
      } catch (error) {
        if (isClientTimeout(error)) throw error;
        await this.send('ROLLBACK').catch(() => this.cut());
        throw error;
      }
    });
    this.lastLoneStatement = result.catch(() => undefined);
    return result;
  }
}
