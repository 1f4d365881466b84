import { randomBytes } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { signToken } from '@assay/auth';
import {
  freePort,
  kafkaJars,
  LocalKafka,
  LocalPostgres,
  ServiceProcess,
  waitUntil,
} from '@assay/local-stack';
import { messageOf } from '@assay/problem-details';
import pg from 'pg';
import { cpuMicros } from './usage';

export type Benchmark = (rig: Rig) => Promise<void>;

export interface RigOptions {
  seconds: number;
  rounds: number;
  /** Multiplies the size of the benchmarks that have one. */
  scale: number;
  /** The folder of an Unleash to measure beside assignments. */
  unleash?: string;
}

export interface Target {
  url: string;
  pid: number | undefined;
}

/** A throwaway PostgreSQL with its default, durable settings, and services as real processes. */
export class Rig {
  readonly pool: pg.Pool;
  private readonly secret = randomBytes(24).toString('hex');
  private readonly servers: Target[] = [];
  private kafka: LocalKafka | undefined;
  private readonly cleanUps: (() => Promise<unknown>)[] = [];

  private constructor(
    readonly options: RigOptions,
    private readonly folder: string,
    private readonly postgres: LocalPostgres,
  ) {
    this.pool = new pg.Pool({ connectionString: postgres.url });
    // An idle connection may still be closing when the server stops.
    this.pool.on('error', () => undefined);
  }

  static async start(options: RigOptions): Promise<Rig> {
    const folder = mkdtempSync(join(tmpdir(), 'assay-bench-'));
    return new Rig(
      options,
      folder,
      await new LocalPostgres({ folder: join(folder, 'postgres'), port: await freePort() }).start(),
    );
  }

  /** An admin's, in the tenant `bench`. */
  headers(subject = 'bench'): Record<string, string> {
    const token = signToken(
      { subject, tenantId: 'bench', roles: ['admin'] },
      { secret: this.secret, now: new Date(), lifetimeSeconds: 7200 },
    );
    return {
      authorization: `Bearer ${token}`,
      'x-tenant-id': 'bench',
      'content-type': 'application/json',
    };
  }

  service(name: string, env: Record<string, string> = {}): Promise<Target> {
    const settings = {
      DATABASE_URL: this.postgres.url,
      JWT_SECRET: this.secret,
      PORT: '0',
      LOG_LEVEL: 'warn',
      ...env,
    };
    return this.process(join(__dirname, '../apps', name, 'main.js'), settings);
  }

  async process(entry: string, env: Record<string, string>): Promise<Target> {
    const child = new ServiceProcess({
      entry,
      env,
      nodeFlags: process.env.BENCH_NODE_FLAGS?.split(' '),
      onLine: (line) => console.error(line),
    });
    this.cleanUps.push(() => child.stop());
    return this.watch({ url: await child.listening, pid: child.pid });
  }

  async call<Answer>(
    method: string,
    url: string,
    body?: unknown,
    headers: Record<string, string> = {},
  ): Promise<Answer> {
    const response = await fetch(url, {
      method,
      headers: { ...this.headers(), ...headers },
      body: JSON.stringify(body),
    });
    if (!response.ok) throw new Error(`${method} ${url}: ${await response.text()}`);
    return (await response.json()) as Answer;
  }

  /** The settings for a real broker, or for the PostgreSQL transport where none can run. */
  async transport(): Promise<Record<string, string>> {
    const obstacle = await kafkaJars().then(() => undefined, messageOf);
    console.log(obstacle ? `Events go over PostgreSQL. ${obstacle}` : 'Events go over Kafka.');
    if (obstacle) return {};
    const kafka = await new LocalKafka({
      folder: join(this.folder, 'kafka'),
      port: await freePort(2),
    }).start();
    this.kafka = kafka;
    this.cleanUps.push(() => kafka.stop('SIGKILL'));
    return { KAFKA_BROKERS: kafka.brokers };
  }

  /** How long it takes for an SQL condition to hold. */
  async secondsUntil(condition: string): Promise<number> {
    const started = performance.now();
    const holds = async () => {
      const asked = performance.now();
      if ((await this.pool.query(`SELECT WHERE ${condition}`)).rowCount === 1) return true;
      // Asking about a large table is dear, and would slow down the work that is being timed.
      await sleep((performance.now() - asked) * 10);
      return false;
    };
    if (!(await waitUntil(holds, 600_000))) throw new Error(`Gave up waiting for ${condition}`);
    return (performance.now() - started) / 1000;
  }

  /** Counts the server's CPU time from now on. */
  watch(server: Target): Target {
    this.servers.push(server);
    return server;
  }

  /** CPU microseconds so far. All of these share the machine's cores. */
  cpuByPart(): Record<string, number> {
    const { user, system } = process.cpuUsage();
    return {
      server: this.servers.reduce((sum, { pid }) => sum + cpuMicros(pid), 0),
      PostgreSQL: cpuMicros(this.postgres.pid),
      Kafka: cpuMicros(this.kafka?.pid),
      load: user + system,
    };
  }

  onStop(cleanUp: () => Promise<unknown>): void {
    this.cleanUps.push(cleanUp);
  }

  async stop(): Promise<void> {
    for (const cleanUp of this.cleanUps.reverse()) await cleanUp();
    await this.pool.end();
    await this.postgres.stop();
    rmSync(this.folder, { recursive: true, force: true });
  }
}
