import { type Role, ROLES } from '@assay/auth';
import { isUuid } from '@assay/config-validation';
import { type Command, Option } from 'commander';
import { type ConnectionOptions, withConnectionOptions } from '../api';
import { parseLifetime, parseName, parseRoles } from '../credential-flags';
import { SERVICE_NAMES, type ServiceName } from '../installation';
import { printTable, toSeconds } from '../print-table';
import { KeysApi } from './keys-api';

type Options = ConnectionOptions & { service: ServiceName };

async function create(name: string, options: Options & { roles: Role[]; expiresIn?: number }) {
  const { roles, expiresIn } = options;
  const expiresAt = expiresIn ? new Date(Date.now() + expiresIn * 1000) : undefined;
  const { id, key } = await new KeysApi(options).create(name, roles, expiresAt);
  console.error(`Made the key ${id}. Store it now: it cannot be shown again.`);
  console.log(key);
}

async function list(options: Options & { revoked?: boolean; json?: boolean }) {
  const { revoked = false } = options;
  const keys = await new KeysApi(options).list(revoked);
  if (options.json) console.log(JSON.stringify(keys, null, 2));
  else if (keys.length === 0) console.log(`There are no ${revoked ? 'revoked ' : ''}keys.`);
  else
    printTable(
      ['ID', 'NAME', 'ROLES', 'LAST USED', revoked ? 'REVOKED' : 'EXPIRES'],
      keys.map((key) => [
        key.id,
        key.name,
        key.roles.join(','),
        toSeconds(key.lastUsedAt ?? 'never'),
        toSeconds(key.revokedAt ?? key.expiresAt ?? 'never'),
      ]),
    );
}

async function revoke(id: string, options: Options) {
  // Not a parser of the argument, since Commander would print what may be a key.
  if (!isUuid(id)) throw new Error("Give the key's id, from `assay keys list`.");
  await new KeysApi(options).revoke(id);
  console.log(`Revoked the key ${id}.`);
}

export function keysCommand(program: Command): void {
  const keys = program.command('keys').description("make, list and revoke a service's API keys");
  const subcommand = (name: string, description: string) =>
    withConnectionOptions(
      keys
        .command(name)
        .description(description)
        .addOption(
          new Option('-s, --service <service>', 'the one service that the key opens')
            .choices(SERVICE_NAMES)
            .makeOptionMandatory(),
        ),
    );

  subcommand('create', 'make a key, and print it this once')
    .argument('<name>', 'what the key is for', parseName)
    .requiredOption('--roles <list>', `comma-separated: ${ROLES.join(', ')}`, parseRoles)
    .option('--expires-in <time>', 'such as 12h or 90d (default: never)', parseLifetime)
    .action(create);

  subcommand('list', 'list the keys, and when each was last used')
    .option('--revoked', 'list the revoked keys instead')
    .option('--json', 'print JSON')
    .action(list);

  subcommand('revoke', 'end a key, on every replica within 2 s').argument('<id>').action(revoke);
}
