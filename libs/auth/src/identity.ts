import { Refusal } from './refusal';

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

/** Pairs of a provider's group and the role that it gives. */
export type RoleMap = [group: string, role: Role | 'none'][];

/** How the claims of a token become an identity. */
export interface ClaimRules extends ClaimNames {
  defaultTenant?: string;
  roleMap?: RoleMap;
}

export type Claims = Record<string, unknown>;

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

/** Any comma but one between two parts of an LDAP name, such as `CN=ML,OU=Groups`. */
const BETWEEN_PAIRS = /(?<!=[^:,]*),|,(?![^:,]*=)/;

/** Reads `group:role,…`, or throws. The last colon counts, since a group may hold others. */
export function parseRoleMap(text: string): RoleMap {
  return text.split(BETWEEN_PAIRS).map((pair, index) => {
    const [, group, role] = /^(.*\S)\s*:\s*(\S*)$/.exec(pair.trim()) ?? [];
    if (!group)
      throw new Error(`pair ${index + 1} must be group:role, such as ml-platform:experimenter`);
    if (role !== 'none' && !isRole(role))
      throw new Error(`pair ${index + 1} must end in none or a role: ${ROLES.join(', ')}`);
    return [group, role];
  });
}

/**
 * The values of a claim, or of several with commas between their names. Auth0's names are URLs,
 * dots and all; Keycloak nests, as in `realm_access.roles`.
 */
function valuesOf(claims: Claims, name: string): unknown[] {
  if (Object.hasOwn(claims, name)) return claims[name] === null ? [] : [claims[name]];
  if (name.includes(',')) return name.split(',').flatMap((each) => valuesOf(claims, each.trim()));
  const nested = name
    .split('.')
    .reduce<unknown>((value, key) => (Object(value) as Claims)[key], claims);
  return nested === undefined || nested === null ? [] : [nested];
}

/** A larger number has been rounded in parsing, and could be taken for somebody else's. */
const asText = (value: unknown) => (Number.isSafeInteger(value) ? String(value) : value);

function nameIn(claims: Claims, rules: ClaimNames, part: 'subject' | 'tenant'): string | undefined {
  const value = asText(valuesOf(claims, rules[part])[0]);
  if (value === undefined || isName(value)) return value;
  const flaw =
    typeof value === 'number'
      ? 'is a number with a fraction, or too large to be read exactly'
      : 'is not one text of 1 to 200 characters without control characters';
  throw new Refusal(
    part,
    `The token's claim "${rules[part]}" ${flaw}.`,
    `Make the provider send it as plain text, or name another claim in JWT_${part.toUpperCase()}_CLAIM.`,
  );
}

/** The roles and groups as the provider has written them. */
export function groupsIn(claims: Claims, { roles, roleMap = [] }: ClaimRules): string[] {
  return valuesOf(claims, roles)
    .flatMap((value) =>
      // Some providers send a list of one as a text, and a group's name may hold spaces.
      typeof value === 'string' && !roleMap.some(([group]) => group === value)
        ? value.split(/[ ,]+/)
        : value,
    )
    .map(asText)
    .filter(isName);
}

/** What the map gives a group. A name that it does not list stands for itself. */
function rolesOf(group: string, { roleMap = [] }: ClaimRules): Role[] {
  const mapped = roleMap.filter(([name]) => name === group).map(([, role]) => role);
  return (mapped.length > 0 ? mapped : [group]).filter(isRole);
}

/** Throws a `Refusal` if the claims name nobody. */
export function identityOf(claims: Claims, rules: ClaimRules): Identity {
  const subject = nameIn(claims, rules, 'subject');
  if (subject === undefined)
    throw new Refusal(
      'subject',
      `The token has no claim "${rules.subject}".`,
      'Make the provider add it, or set JWT_SUBJECT_CLAIM to the claim that names the caller.',
    );
  return {
    subject,
    tenantId: nameIn(claims, rules, 'tenant') ?? rules.defaultTenant,
    roles: [...new Set(groupsIn(claims, rules).flatMap((group) => rolesOf(group, rules)))],
  };
}
