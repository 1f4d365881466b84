import { execFile } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { Daemon } from './daemon';
import { java, kafkaJars } from './kafka-jars';

export interface LocalKafkaOptions {
  folder: string;
  /** The controller takes the port after it. */
  port: number;
  /** Broker settings beyond the defaults. */
  settings?: Record<string, string | number>;
  /** Further options of the JVM. */
  javaOptions?: string[];
}

const LOGGING = `
appender.out.type=Console
appender.out.name=out
appender.out.layout.type=PatternLayout
appender.out.layout.pattern=%d %p %m%n
rootLogger.level=warn
rootLogger.appenderRef.out.ref=out
logger.server.name=kafka.server.KafkaRaftServer
logger.server.level=info
`;

/** A real Apache Kafka on loopback: one node, in KRaft mode. */
export class LocalKafka {
  private daemon: Daemon | undefined;

  constructor(private readonly options: LocalKafkaOptions) {}

  get brokers(): string {
    return `127.0.0.1:${this.options.port}`;
  }

  get pid(): number | undefined {
    return this.daemon?.pid;
  }

  get exited(): Promise<void> {
    return this.daemon?.exited ?? Promise.resolve();
  }

  async start(): Promise<this> {
    const { folder } = this.options;
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    writeFileSync(join(folder, 'log4j2.properties'), LOGGING);
    writeFileSync(
      join(folder, 'server.properties'),
      Object.entries(this.settings())
        .map(([name, value]) => `${name}=${value}\n`)
        .join(''),
    );
    // Paths are relative to the folder, which spares them the escaping rules of a properties file.
    const jvm = [
      '-Xmx512m',
      '-XX:+UseSerialGC',
      '-XX:TieredStopAtLevel=1',
      '-Dlog4j2.configurationFile=log4j2.properties',
      ...(this.options.javaOptions ?? []),
      '-cp',
      join(await kafkaJars(), '*'),
    ];
    if (!existsSync(join(folder, 'data', 'meta.properties'))) {
      const clusterId = Buffer.from(randomBytes(8).toString('hex')).toString('base64url');
      await promisify(execFile)(
        java(),
        [...jvm, 'kafka.tools.StorageTool', 'format', '-t', clusterId, '-c', 'server.properties'],
        { cwd: folder },
      );
    }
    const logFile = join(folder, 'kafka.log');
    this.daemon = new Daemon(java(), [...jvm, 'kafka.Kafka', 'server.properties'], {
      name: 'Kafka',
      cwd: folder,
      logFile,
      stopSignal: 'SIGTERM',
    });
    await this.daemon.waitUntilReady(() =>
      Promise.resolve(readFileSync(logFile, 'utf8').includes('Kafka Server started')),
    );
    return this;
  }

  async stop(signal?: 'SIGKILL'): Promise<void> {
    await this.daemon?.stop(signal);
  }

  private settings(): Record<string, string | number> {
    const controller = `127.0.0.1:${this.options.port + 1}`;
    return {
      'process.roles': 'broker,controller',
      'node.id': 1,
      'controller.quorum.voters': `1@${controller}`,
      'controller.listener.names': 'CONTROLLER',
      listeners: `PLAINTEXT://${this.brokers},CONTROLLER://${controller}`,
      'log.dirs': 'data',
      'auto.create.topics.enable': 'false',
      'offsets.topic.num.partitions': 1,
      'offsets.topic.replication.factor': 1,
      'transaction.state.log.replication.factor': 1,
      'transaction.state.log.min.isr': 1,
      'group.initial.rebalance.delay.ms': 0,
      'log.cleaner.dedupe.buffer.size': 8 * 1024 * 1024,
      // A node that was killed may register again only once its last session has run out.
      'broker.heartbeat.interval.ms': 500,
      'broker.session.timeout.ms': 4000,
      ...this.options.settings,
    };
  }
}
