import { type Role, ROLES } from '@assay/auth';
import type { Command } from 'commander';
import { parseLifetime, parseName, parseRoles } from '../credential-flags';
import { DEMO_TENANT, Installation } from '../installation';

export function tokenCommand(program: Command): void {
  program
    .command('token')
    .description(
      'print a bearer token, signed with JWT_SECRET or the secret that `assay start` uses',
    )
    .option('--tenant <id>', 'the tenant; any name will do', parseName, DEMO_TENANT)
    .option('--sub <subject>', 'who the token stands for', parseName, 'admin')
    .option('--roles <list>', `comma-separated: ${ROLES.join(', ')}`, parseRoles, ['admin'])
    .option('--expires-in <time>', 'such as 30m, 12h or 90d (default: 24h)', parseLifetime)
    .action(
      ({
        tenant,
        sub,
        roles,
        expiresIn = 86_400,
      }: {
        tenant: string;
        sub: string;
        roles: Role[];
        expiresIn?: number;
      }) => {
        console.log(new Installation().token({ subject: sub, tenantId: tenant, roles }, expiresIn));
      },
    );
}
