import { isName, isRole, type Role, ROLES } from '@assay/auth';
import { InvalidArgumentError } from 'commander';

const SECONDS: Record<string, number> = { s: 1, m: 60, h: 3600, d: 86_400 };

/** In seconds. */
export function parseLifetime(text: string): number {
  const [, amount, unit = ''] = /^([1-9]\d{0,8})([smhd])$/.exec(text) ?? [];
  if (!SECONDS[unit])
    throw new InvalidArgumentError('Give a number and s, m, h or d, such as 12h.');
  return Number(amount) * SECONDS[unit];
}

export function parseRoles(text: string): Role[] {
  const roles = text.split(',').map((role) => role.trim());
  if (!roles.every(isRole)) throw new InvalidArgumentError(`The roles are ${ROLES.join(', ')}.`);
  return roles;
}

export function parseName(text: string): string {
  if (!isName(text))
    throw new InvalidArgumentError('Give 1 to 200 characters, and no control characters.');
  return text;
}
