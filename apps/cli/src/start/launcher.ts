import { join } from 'node:path';
import { LocalKafka, LocalPostgres, ServiceProcess } from '@assay/local-stack';
import { messageOf } from '@assay/problem-details';
import { type App, type Installation, setting } from '../installation';
import { claimDataDir, requireFreePorts } from './claim-ports';
import { SharedPostgres } from './shared-postgres';
import { watchBuild } from './watch-build';

export interface LaunchOptions {
  kafka?: boolean;
  watch?: boolean;
  /** The one app to run, by its folder's name. */
  only?: string;
}

type CleanUp = () => unknown;

async function runInReverse(cleanUps: CleanUp[]): Promise<void> {
  for (const cleanUp of cleanUps.splice(0).reverse()) await cleanUp();
}

/** Runs the services and the console, and whichever of their dependencies the environment does not supply. */
export class Launcher {
  /** Rejects when a part ends that was not asked to. */
  readonly failed: Promise<never>;
  readonly apps: App[];
  brokers = setting('KAFKA_BROKERS');
  private fail: (error: Error) => void = () => undefined;
  private readonly cleanUps: CleanUp[] = [];
  private readonly services = new Map<string, ServiceProcess>();
  private stopping = false;

  constructor(
    private readonly installation: Installation,
    private readonly options: LaunchOptions,
  ) {
    this.failed = new Promise((_resolve, reject) => (this.fail = reject));
    this.apps = installation.apps.filter(({ folder }) => !options.only || folder === options.only);
  }

  async start(): Promise<void> {
    const { installation } = this;
    const ports = this.apps.map(({ port }) => port);
    if (this.options.kafka) ports.push(this.kafkaPort, this.kafkaPort + 1);
    // Launchers of single apps share the folder: the one that runs PostgreSQL claims it for all.
    if (!this.options.only) this.cleanUps.push(await claimDataDir(installation.dataDir, ports));
    await requireFreePorts(ports);

    const DATABASE_URL = setting('DATABASE_URL') ?? (await this.embeddedDatabase());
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
    const upstreams = {
      ASSIGNMENT_URL: installation.urlOf('assignment'),
      INGESTION_URL: installation.urlOf('ingestion'),
      COMPLIANCE_URL: installation.urlOf('compliance'),
      GROUND_TRUTH_URL: installation.urlOf('ground-truth'),
    };
    this.cleanUps.push(() =>
      Promise.all([...this.services.values()].map((service) => service.stop())),
    );
    await Promise.all(
      this.apps.map(({ name, folder, port }) =>
        this.supervise(name, folder, {
          ...env,
          ...(name === 'console' && upstreams),
          PORT: String(port),
        }),
      ),
    );
  }

  /** In the reverse order of starting, so that the services drain before their database goes. */
  async stop(): Promise<void> {
    this.stopping = true;
    await runInReverse(this.cleanUps);
  }

  private async embeddedDatabase(): Promise<string | undefined> {
    const { dataDir, portBase } = this.installation;
    const [folder, port] = [join(dataDir, 'postgres'), portBase + 5];
    if (!this.options.only) return this.startPostgres(folder, port, this.cleanUps);
    if (this.options.only === 'console') return undefined;

    // A takeover starts the server after the service, yet it must still be stopped after it.
    const cleanUps: CleanUp[] = [];
    const shared = new SharedPostgres({
      folder,
      port,
      lockPort: portBase + 8,
      run: async () => {
        if (this.stopping) throw new Error('Stopped while waiting for PostgreSQL.');
        cleanUps.push(await claimDataDir(dataDir, [port]));
        await this.startPostgres(folder, port, cleanUps);
      },
      onFailure: (error) => this.stopping || this.fail(error),
    });
    cleanUps.push(() => shared.leave());
    this.cleanUps.push(() => runInReverse(cleanUps));
    return shared.join();
  }

  private async startPostgres(folder: string, port: number, cleanUps: CleanUp[]): Promise<string> {
    const postgres = new LocalPostgres({ folder, port });
    await postgres.stopLeftover();
    await requireFreePorts([port]);
    cleanUps.push(() => postgres.stop());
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
    this.cleanUps.push(watchBuild(entry, () => (reloading = reloading.then(reload))));
  }
}
