export const ROLES = [
  'admin',
  'producer',
  'tracker',
  'service',
  'experimenter',
  'compliance_admin',
  'auditor',
  'manager',
  'learner',
  'curator',
  'sme',
] as const;
export type Role = (typeof ROLES)[number];

/** What a verified token says. The token of a service that serves every tenant names none. */
export interface Identity {
  subject: string;
  tenantId: string | undefined;
  roles: readonly Role[];
}

/** Who is making a request, and in which tenant. */
export interface Caller extends Identity {
  tenantId: string;
}

export interface ClaimNames {
  subject: string;
  tenant: string;
  roles: string;
}

export const DEFAULT_CLAIMS: ClaimNames = { subject: 'sub', tenant: 'tenant_id', roles: 'roles' };

export const isRole = (value: unknown): value is Role => ROLES.includes(value as Role);

/** Tenants and subjects end up in keys, headers and logs, so they hold no control characters. */
export const isName = (value: unknown): value is string =>
  typeof value === 'string' && /^[^\p{Cc}\p{Cs}]{1,200}$/u.test(value);

/** Whether the caller has one of the roles. An admin has them all. */
export const hasRole = (caller: Identity, ...roles: Role[]): boolean =>
  caller.roles.some((role) => role === 'admin' || roles.includes(role));

/** A tracker's token sits in a page or an app, where anyone can copy it. */
export const hasPublicToken = (caller: Identity): boolean =>
  hasRole(caller, 'tracker') && !hasRole(caller, 'producer', 'service');

/** Auth0's claim names are URLs, dots and all; Keycloak nests, as in `realm_access.roles`. */
function claim(claims: Record<string, unknown>, name: string): unknown {
  if (Object.hasOwn(claims, name)) return claims[name];
  return name
    .split('.')
    .reduce<unknown>((value, key) => (Object(value) as Record<string, unknown>)[key], claims);
}

export function identityOf(
  claims: Record<string, unknown>,
  names: ClaimNames,
): Identity | undefined {
  const subject = claim(claims, names.subject);
  const tenantId = claim(claims, names.tenant);
  const roles = claim(claims, names.roles);
  if (!isName(subject) || (tenantId !== undefined && !isName(tenantId))) return undefined;
  const listed: unknown[] = typeof roles === 'string' ? roles.split(/[ ,]+/) : [roles].flat();
  return { subject, tenantId, roles: listed.filter(isRole) };
}
