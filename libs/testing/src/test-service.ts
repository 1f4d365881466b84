import { randomUUID } from 'node:crypto';
import type { Role } from '@assay/auth';
import {
  type Environment,
  Jobs,
  loadSettings,
  Logger,
  migrateService,
  type RunningService,
  type ServiceDefinition,
  startService,
} from '@assay/platform';
import pg from 'pg';
import { ApiClient, TEST_SECRET } from './api-client';
import { companyUrls } from './company-database';
import { createDatabase, query } from './databases';
import { ManualClock } from './manual-clock';

export interface TestServiceOptions {
  env?: Environment;
  clock?: ManualClock;
  /** Runs the background jobs on their timers, instead of only in `runJobs`. */
  liveJobs?: boolean;
}

/** A service in this process, on a real port and a migrated database, with a clock that is ours. */
export class TestService {
  readonly clock: ManualClock;
  readonly env: Environment;
  readonly logs: Record<string, unknown>[] = [];
  readonly anonymous = new ApiClient(() => this.url);
  /** The tenant that `as` acts in. */
  tenant: string = randomUUID();
  private running: RunningService | undefined;
  private replicas: TestService[] = [];

  constructor(
    readonly definition: ServiceDefinition,
    private readonly options: TestServiceOptions = {},
  ) {
    this.clock = options.clock ?? new ManualClock();
    this.env = { PORT: '0', JWT_SECRET: TEST_SECRET, ...options.env };
  }

  get url(): string {
    return this.started.url;
  }

  get app(): RunningService['app'] {
    return this.started.app;
  }

  async start(): Promise<this> {
    this.env.DATABASE_URL ??= await createDatabase();
    const write = (line: string) => {
      const entry = JSON.parse(line) as Record<string, unknown>;
      this.logs.push(entry);
      if (entry.msg === 'request failed') process.stderr.write(line);
    };
    const { definition } = this;
    const logger = new Logger(definition.name, 'info', { write });
    const settings = loadSettings(definition.settings, this.env);
    const company = await companyUrls(settings.DATABASE_URL, definition.database.schema);
    if (company) {
      settings.DATABASE_URL = company.owner;
      if (settings.MIGRATE_ON_START) await migrateService(definition, { settings, logger });
      Object.assign(settings, { DATABASE_URL: company.service, MIGRATE_ON_START: false });
    }
    this.running = await startService(definition, {
      settings,
      logger,
      clock: this.clock,
      manualJobs: !this.options.liveJobs,
    });
    return this;
  }

  /** Stops its replicas too. */
  async stop(): Promise<void> {
    const { running, replicas } = this;
    this.running = undefined;
    this.replicas = [];
    await Promise.all([running?.stop(), ...replicas.map((replica) => replica.stop())]);
  }

  async restart(): Promise<void> {
    await this.stop();
    await this.start();
  }

  /** Another instance on the same database and clock, acting in the same tenant. */
  replica(env: Environment = {}): Promise<TestService> {
    const replica = new TestService(this.definition, {
      ...this.options,
      clock: this.clock,
      env: { ...this.env, ...env },
    });
    replica.tenant = this.tenant;
    this.replicas.push(replica);
    return replica.start();
  }

  as(
    roles: Role | Role[],
    { subject = 'tester', tenant = this.tenant }: { subject?: string; tenant?: string } = {},
  ): ApiClient {
    return new ApiClient(
      () => this.url,
      { subject, tenantId: tenant, roles: [roles].flat() },
      this.clock,
    );
  }

  /** Runs the background jobs until none has work left. */
  runJobs(): Promise<void> {
    return this.app.get(Jobs).drain();
  }

  /** Runs SQL behind the service's back, with its schema on the search path. */
  sql(text: string, parameters?: unknown[]): Promise<Record<string, unknown>[]> {
    return query(this.schemaUrl, text, parameters);
  }

  /** Runs SQL in a transaction that keeps its locks until `release`. */
  async hold(text: string, parameters?: unknown[]): Promise<{ release(): Promise<void> }> {
    const client = new pg.Client(this.schemaUrl);
    await client.connect();
    await client.query('BEGIN');
    await client.query(text, parameters);
    return { release: () => client.end() };
  }

  /** How many of the service's statements wait for a lock. */
  async blockedQueries(): Promise<number> {
    const blocked = await this.sql(
      `SELECT FROM pg_stat_activity
       WHERE datname = current_database() AND application_name = $1 AND wait_event_type = 'Lock'`,
      [this.definition.name],
    );
    return blocked.length;
  }

  private get schemaUrl(): string {
    const url = new URL(this.env.DATABASE_URL ?? '');
    url.searchParams.set('options', `-c search_path=${this.definition.database.schema}`);
    return url.href;
  }

  private get started(): RunningService {
    if (!this.running) throw new Error(`${this.definition.name} is not running`);
    return this.running;
  }
}

/** One service for the enclosing `describe` or file, and a new tenant for each test. */
export function useService(
  definition: ServiceDefinition,
  options?: TestServiceOptions,
): TestService {
  const service = new TestService(definition, options);
  beforeAll(() => service.start());
  beforeEach(() => {
    service.tenant = randomUUID();
  });
  afterAll(() => service.stop());
  return service;
}
