import type { Command } from 'commander';
import type { ServiceName } from '../installation';
import { onlyOption, runInService } from './services';

async function migrate({ only }: { only: ServiceName[] }): Promise<void> {
  for (const name of only) {
    const { code } = await runInService(name, 'migrate');
    if (code !== 0) throw new Error(`The schema of ${name} could not be migrated`);
  }
}

export function migrateCommand(program: Command): void {
  program
    .command('migrate')
    .description("bring the services' schemas at DATABASE_URL up to this version")
    .addOption(onlyOption())
    .action(migrate);
}
