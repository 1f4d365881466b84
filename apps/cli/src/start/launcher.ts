import { unwatchFile, watchFile } from 'node:fs';
import { join } from 'node:path';
import { LocalKafka, LocalPostgres, ServiceProcess } from '@assay/local-stack';
import { messageOf } from '@assay/problem-details';
import { type Installation, SERVICE_NAMES, SERVICES, setting } from '../installation';
import { claimDataDir, requireFreePorts } from './claim-ports';

export interface LaunchOptions {
  kafka?: boolean;
  watch?: boolean;
}

/** Runs the services and the console, and whichever of their dependencies the environment does not supply. */
export class Launcher {
  /** Rejects when a part ends that was not asked to. */
  readonly failed: Promise<never>;
  brokers = setting('KAFKA_BROKERS');
  private fail: (error: Error) => void = () => undefined;
  private readonly cleanUps: (() => unknown)[] = [];
  private readonly services = new Map<string, ServiceProcess>();
  private stopping = false;

  constructor(
    private readonly installation: Installation,
    private readonly options: LaunchOptions,
  ) {
    this.failed = new Promise((_resolve, reject) => (this.fail = reject));
  }

  async start(): Promise<void> {
    const { installation } = this;
    const ports = [
      installation.portBase,
      ...SERVICE_NAMES.map((name) => installation.portOf(name)),
    ];
    if (this.options.kafka) ports.push(this.kafkaPort, this.kafkaPort + 1);
    this.cleanUps.push(await claimDataDir(installation.dataDir, ports));
    await requireFreePorts(ports);

    const DATABASE_URL = setting('DATABASE_URL') ?? (await this.startPostgres());
    if (this.options.kafka) this.brokers = await this.startKafka();
    if (this.stopping) return;
    const env = {
      LOG_LEVEL: 'warn',
      AUTH_DEV_HEADERS: String(process.env.NODE_ENV !== 'production'),
      COMPLIANCE_URL: installation.urlOf('compliance'),
      ...process.env,
      HOST: '127.0.0.1',
      JWT_SECRET: installation.secret,
      DATABASE_URL,
      KAFKA_BROKERS: this.brokers,
    };
    this.cleanUps.push(() =>
      Promise.all([...this.services.values()].map((service) => service.stop())),
    );
    await Promise.all([
      ...SERVICE_NAMES.map((name) =>
        this.supervise(name, SERVICES[name].app, {
          ...env,
          PORT: String(installation.portOf(name)),
        }),
      ),
      this.supervise('console', 'console', {
        ...env,
        PORT: String(installation.portBase),
        ASSIGNMENT_URL: installation.urlOf('assignment'),
        INGESTION_URL: installation.urlOf('ingestion'),
        COMPLIANCE_URL: installation.urlOf('compliance'),
        GROUND_TRUTH_URL: installation.urlOf('ground-truth'),
      }),
    ]);
  }

  /** In the reverse order of starting, so that the services drain before their database goes. */
  async stop(): Promise<void> {
    this.stopping = true;
    for (const cleanUp of this.cleanUps.splice(0).reverse()) await cleanUp();
  }

  private async startPostgres(): Promise<string> {
    const port = this.installation.portBase + 5;
    const folder = join(this.installation.dataDir, 'postgres');
    const postgres = new LocalPostgres({ folder, port });
    await postgres.stopLeftover();
    await requireFreePorts([port]);
    this.cleanUps.push(() => postgres.stop());
    await postgres.start();
    void postgres.exited.then(
      () =>
        this.stopping || this.fail(new Error(`PostgreSQL has stopped. Its log is in ${folder}.`)),
    );
    return postgres.url;
  }

  private get kafkaPort(): number {
    return this.installation.portBase + 6;
  }

  /** If it ends, the services carry on: their outboxes hold the events until the next start. */
  private async startKafka(): Promise<string> {
    if (this.brokers) throw new Error('Give either --kafka or KAFKA_BROKERS, not both.');
    const kafka = new LocalKafka({
      folder: join(this.installation.dataDir, 'kafka'),
      port: this.kafkaPort,
    });
    this.cleanUps.push(() => kafka.stop());
    console.error('Starting Kafka…');
    return (await kafka.start()).brokers;
  }

  private async supervise(name: string, app: string, env: NodeJS.ProcessEnv): Promise<void> {
    const entry = join(__dirname, '..', app, 'main.js');
    const spawn = () => {
      const service = new ServiceProcess({
        entry,
        env,
        onLine: (line) => console.error(`[${name}] ${line}`),
      });
      this.services.set(name, service);
      return service;
    };
    const first = spawn();
    await first.listening.catch((error: unknown) => {
      throw new Error(`The ${name} service did not start.`, { cause: error });
    });
    if (!this.options.watch) {
      void first.exited.then(
        () => this.stopping || this.fail(new Error(`The ${name} service has stopped.`)),
      );
      return;
    }

    let reloading = Promise.resolve();
    const reload = async () => {
      await this.services.get(name)?.stop();
      if (!this.stopping)
        console.log(
          await spawn().listening.then(
            () => `Reloaded ${name}.`,
            (error: unknown) => `${name} did not reload: ${messageOf(error)}`,
          ),
        );
    };
    watchFile(entry, { interval: 300 }, ({ size }) => {
      if (size > 0) reloading = reloading.then(reload);
    });
    this.cleanUps.push(() => unwatchFile(entry));
  }
}
