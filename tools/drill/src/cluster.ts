import { randomBytes } from 'node:crypto';
import { appendFileSync, chmodSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import {
  freePort,
  LocalKafka,
  LocalPostgres,
  ServiceProcess,
  Switchboard,
  systemPostgres,
} from '@assay/local-stack';
import pg from 'pg';

export const SERVICES = [
  'assignment-service',
  'event-ingestion-service',
  'compliance-assignment-service',
  'ground-truth-service',
] as const;
export type ServiceName = (typeof SERVICES)[number];

/** The load would spend these in seconds. They still count and reconcile. */
const LIMITS = [
  'ASSIGNMENTS_PER_UNIT',
  'ASSIGNMENTS_PER_CALLER',
  'EVENTS_PER_UNIT',
  'CREATE',
  'ACTIVATE',
  'WINDOWS',
  'DEFAULT',
];

export interface Replica {
  service: ServiceName;
  port: number;
  process?: ServiceProcess;
}

/** Two replicas of every service, on a durable PostgreSQL and a real Kafka, all on loopback. */
export class Cluster {
  readonly secret = randomBytes(24).toString('hex');
  readonly folder = mkdtempSync(join(tmpdir(), 'assay-drill-'));
  /** The primary, which a failover replaces. */
  postgres: LocalPostgres;
  /** Where the services find the primary. */
  readonly address: Switchboard;
  readonly retired: LocalPostgres[] = [];
  readonly kafka: LocalKafka;
  readonly replicas: Replica[];
  /** Replicas that ended without being told to. */
  readonly crashes: string[] = [];

  private constructor(firstPort: number) {
    // Debian's server runs as another user, if we are root.
    chmodSync(this.folder, 0o711);
    this.address = new Switchboard(firstPort);
    this.postgres = new LocalPostgres({
      folder: join(this.folder, 'postgres'),
      port: firstPort,
      binaries: systemPostgres(),
      settings: { max_connections: 150 },
    });
    this.kafka = new LocalKafka({ folder: join(this.folder, 'kafka'), port: firstPort + 1 });
    this.replicas = [...SERVICES, ...SERVICES].map((service, index) => ({
      service,
      port: firstPort + 3 + index,
    }));
  }

  static async create(): Promise<Cluster> {
    return new Cluster(await freePort(3 + 2 * SERVICES.length));
  }

  async start(): Promise<void> {
    await Promise.all([this.postgres.start(), this.kafka.start(), this.address.start()]);
    await Promise.all(this.replicas.map((replica) => this.startReplica(replica)));
  }

  async startReplica(replica: Replica): Promise<void> {
    const { service, port } = replica;
    const process = new ServiceProcess({
      entry: join(__dirname, '../../apps', service, 'main.js'),
      env: {
        PORT: String(port),
        LOG_LEVEL: 'warn',
        JWT_SECRET: this.secret,
        DATABASE_URL: Object.assign(new URL(this.postgres.url), { port: this.address.port }).href,
        KAFKA_BROKERS: this.kafka.brokers,
        ...Object.fromEntries(LIMITS.map((limit) => [`RATE_LIMIT_${limit}`, '1000000'])),
      },
      onLine: (line) => appendFileSync(join(this.folder, 'services.log'), `${line}\n`),
    });
    replica.process = process;
    void process.exited.then(
      (code) =>
        replica.process === process &&
        this.crashes.push(`${service} ended by itself with ${String(code)}`),
    );
    await process.listening;
  }

  async stopReplica(replica: Replica, signal: NodeJS.Signals): Promise<void> {
    const { process } = replica;
    replica.process = undefined;
    const code = await process?.stop(signal);
    if (signal === 'SIGTERM' && code !== 0)
      this.crashes.push(`${replica.service} answered SIGTERM with ${String(code)}`);
  }

  urlsOf(service: ServiceName): string[] {
    return this.replicas
      .filter((replica) => replica.service === service)
      .map(({ port }) => `http://127.0.0.1:${port}`);
  }

  /** Gives the number of rows. */
  async sql(text: string, server = this.postgres): Promise<number> {
    const client = new pg.Client(server.url);
    await client.connect();
    return (await client.query(text).finally(() => client.end())).rowCount ?? 0;
  }

  async stop({ keepFolder }: { keepFolder: boolean }): Promise<void> {
    await Promise.all([
      ...this.replicas.map((replica) => this.stopReplica(replica, 'SIGKILL')),
      this.kafka.stop('SIGKILL'),
    ]);
    this.address.stop();
    await Promise.all([this.postgres, ...this.retired].map((server) => server.stop('SIGQUIT')));
    if (!keepFolder) rmSync(this.folder, { recursive: true, force: true });
  }
}
