import { isName, isRole, type Role, ROLES } from '@assay/auth';
import { type Command, InvalidArgumentError } from 'commander';
import { DEMO_TENANT, Installation } from '../installation';

const SECONDS: Record<string, number> = { s: 1, m: 60, h: 3600, d: 86_400 };

function parseLifetime(text: string): number {
  const [, amount, unit = ''] = /^([1-9]\d{0,8})([smhd])$/.exec(text) ?? [];
  if (!SECONDS[unit])
    throw new InvalidArgumentError('Give a number and s, m, h or d, such as 12h.');
  return Number(amount) * SECONDS[unit];
}

function parseRoles(text: string): Role[] {
  const roles = text.split(',').map((role) => role.trim());
  if (!roles.every(isRole)) throw new InvalidArgumentError(`The roles are ${ROLES.join(', ')}.`);
  return roles;
}

function parseName(text: string): string {
  if (!isName(text))
    throw new InvalidArgumentError('Give 1 to 200 characters, and no control characters.');
  return text;
}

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
