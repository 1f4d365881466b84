import {
  type ClaimRules,
  DEFAULT_CLAIMS,
  isName,
  parseRoleMap,
  type RoleMap,
} from '@assay/auth/identity';
import { type OidcConfig, type Service, SERVICE_NAMES, SERVICES } from '../config';

export interface Settings {
  host: string;
  port: number;
  logLevel: string;
  upstreams: Map<Service, URL>;
  claims: ClaimRules;
  oidc?: OidcConfig;
  /** The only other origins that the pages may call. */
  providerOrigins: string[];
}

const LOG_LEVELS = ['info', 'warn', 'error', 'silent'];

/** Reads the settings, or throws one error that names every bad one. Empty means unset. */
export function readSettings(env: NodeJS.ProcessEnv): Settings {
  const problems: string[] = [];
  const text = (name: string) => env[name] || undefined;
  const url = (name: string, value = text(name)) => {
    if (value === undefined) return undefined;
    if (/^https?:\/\//i.test(value) && URL.canParse(value)) return new URL(value);
    problems.push(`${name}: must be an http or https URL`);
    return undefined;
  };

  const port = text('PORT') ?? '3000';
  if (!/^\d+$/.test(port) || Number(port) > 65_535)
    problems.push('PORT: must be a whole number from 0 to 65535');
  const logLevel = text('LOG_LEVEL') ?? 'info';
  if (!LOG_LEVELS.includes(logLevel))
    problems.push(`LOG_LEVEL: must be one of ${LOG_LEVELS.join(', ')}`);

  const upstreams = new Map<Service, URL>();
  for (const service of SERVICE_NAMES) {
    const upstream = url(SERVICES[service].setting);
    if (upstream) upstreams.set(service, upstream);
  }

  const [issuer, clientId] = [text('OIDC_ISSUER'), text('OIDC_CLIENT_ID')];
  if (!issuer !== !clientId) problems.push('OIDC_ISSUER and OIDC_CLIENT_ID: give both or neither');
  const extraOrigins = text('OIDC_EXTRA_ORIGINS')?.split(',') ?? [];
  const providerOrigins = [
    url('OIDC_ISSUER'),
    ...extraOrigins.map((origin) => url('OIDC_EXTRA_ORIGINS', origin.trim())),
  ].flatMap((found) => found?.origin ?? []);

  const defaultTenant = text('DEFAULT_TENANT');
  if (defaultTenant && !isName(defaultTenant))
    problems.push('DEFAULT_TENANT: must be 1 to 200 characters, without control characters');
  let roleMap: RoleMap | undefined;
  try {
    if (env.JWT_ROLE_MAP) roleMap = parseRoleMap(env.JWT_ROLE_MAP);
  } catch (error) {
    problems.push(`JWT_ROLE_MAP: ${(error as Error).message}`);
  }

  if (problems.length > 0) throw new Error(['Invalid settings:', ...problems].join('\n  '));
  return {
    host: text('HOST') ?? '127.0.0.1',
    port: Number(port),
    logLevel,
    upstreams,
    claims: {
      subject: text('JWT_SUBJECT_CLAIM') ?? DEFAULT_CLAIMS.subject,
      tenant: text('JWT_TENANT_CLAIM') ?? DEFAULT_CLAIMS.tenant,
      roles: text('JWT_ROLES_CLAIM') ?? DEFAULT_CLAIMS.roles,
      defaultTenant,
      roleMap,
    },
    oidc:
      issuer && clientId
        ? {
            issuer,
            clientId,
            scope: text('OIDC_SCOPE') ?? 'openid profile',
            audience: text('OIDC_AUDIENCE'),
            resource: text('OIDC_RESOURCE'),
          }
        : undefined,
    providerOrigins,
  };
}
