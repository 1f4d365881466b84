import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Daemon } from './daemon';
import { isRoot } from './folders';
import { isPortBusy } from './ports';

export interface LocalPgBouncerOptions {
  folder: string;
  port: number;
  /** The port on loopback whose databases it serves. */
  serverPort: number;
  /** Passwords, by user. */
  users: Record<string, string>;
  settings?: Record<string, string | number>;
}

/** The `pgbouncer` on the PATH, in transaction mode unless `settings` say otherwise. */
export async function startPgBouncer(options: LocalPgBouncerOptions): Promise<Daemon> {
  const { folder, port, serverPort, users } = options;
  const settings = {
    listen_addr: '127.0.0.1',
    listen_port: port,
    unix_socket_dir: '',
    auth_type: 'scram-sha-256',
    auth_file: join(folder, 'users.txt'),
    pool_mode: 'transaction',
    max_client_conn: 500,
    ...(isRoot() && { user: 'nobody' }),
    ...options.settings,
  };
  const lines = (entries: object, format: (name: string, value: string) => string) =>
    Object.entries(entries)
      .map(([name, value]) => `${format(name, String(value))}\n`)
      .join('');
  mkdirSync(folder, { recursive: true });
  writeFileSync(
    settings.auth_file,
    lines(users, (name, password) => `"${name}" "${password}"`),
  );
  writeFileSync(
    join(folder, 'pgbouncer.ini'),
    `[databases]\n* = host=127.0.0.1 port=${serverPort}\n[pgbouncer]\n` +
      lines(settings, (name, value) => `${name} = ${value}`),
  );
  const daemon = new Daemon('pgbouncer', [join(folder, 'pgbouncer.ini')], {
    name: 'PgBouncer',
    logFile: join(folder, 'pgbouncer.log'),
    stopSignal: 'SIGTERM',
  });
  await daemon.waitUntilReady(() => isPortBusy(port));
  return daemon;
}
