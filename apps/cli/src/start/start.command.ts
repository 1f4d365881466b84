import { type Command, Option } from 'commander';
import { loadDemo } from '../demo/load-demo';
import { APP_FOLDERS, Installation } from '../installation';
import { Launcher, type LaunchOptions } from './launcher';
import { welcome, welcomeToApp } from './welcome';

const ENVIRONMENT = `
Environment:
  PORT_BASE      the console's port; the services take those after it, all on loopback (default: 3000)
  DATA_DIR       where the database and the secret are kept (default: ~/.local/share/assay)
  DATABASE_URL   use this PostgreSQL instead of the embedded one
  KAFKA_BROKERS  use this Kafka; without it or --kafka, PostgreSQL carries the events
Every other setting is passed on to the services.`;

async function start(options: LaunchOptions & { demo: boolean }): Promise<void> {
  const installation = new Installation();
  const launcher = new Launcher(installation, options);
  const interrupted = new Promise((resolve) => {
    for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, resolve);
  });
  const run = async () => {
    await launcher.start();
    if (options.only) {
      for (const app of launcher.apps) console.log(welcomeToApp(installation, app));
    } else {
      if (options.demo) await loadDemo(installation);
      console.log(welcome(installation, options.demo, launcher.brokers));
    }
    await launcher.failed;
  };
  try {
    await Promise.race([interrupted, launcher.failed, run()]);
  } finally {
    await launcher.stop();
  }
  process.exit(0);
}

export function startCommand(program: Command): void {
  program
    .command('start')
    .description('run all of Assay on this machine, with its own PostgreSQL')
    .option('--kafka', 'also run a Kafka broker (needs Java 17 and Maven)')
    .option('--no-demo', 'load no demo data')
    .option('--watch', 'restart a service when its build changes')
    .addOption(
      new Option(
        '--only <app>',
        'run one app, without demo data; several such runs share the database',
      )
        .choices(APP_FOLDERS)
        .conflicts('kafka'),
    )
    .addHelpText('after', ENVIRONMENT)
    .action(start);
}
