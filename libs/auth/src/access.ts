import { forbidden, invalid, unauthorized } from '@assay/problem-details';
import { type Caller, hasRole, type Identity, isName, type Role } from './identity';
import { Refusal } from './refusal';

/** Who may use a route: anyone, anyone with a valid token, or the holders of some roles. */
export type Access = 'public' | 'authenticated' | readonly Role[];

export interface TenantRules {
  headerRequired: boolean;
  /** Subjects that may name any tenant in the header. */
  trustedSubjects: readonly string[];
}

export const noTenant = (): Refusal =>
  new Refusal(
    'tenant',
    'The token names no tenant.',
    "For one company, set DEFAULT_TENANT. Otherwise set JWT_TENANT_CLAIM to the provider's claim for it. A service that asks about every tenant belongs in TRUSTED_SERVICES.",
  );

/** Settles the tenant of a request from its token and its `X-Tenant-Id` header. */
export function resolveCaller(
  identity: Identity,
  header: string | undefined,
  rules: TenantRules,
): Caller {
  if (isName(header) && rules.trustedSubjects.includes(identity.subject))
    return { ...identity, tenantId: header };
  if (identity.tenantId === undefined) throw unauthorized(noTenant());
  if (header === undefined) {
    if (rules.headerRequired) throw invalid('The X-Tenant-Id header is required');
  } else if (header !== identity.tenantId) {
    throw forbidden("X-Tenant-Id differs from the token's tenant");
  }
  return identity as Caller;
}

/** A route that declares no access is closed to everyone, admins included. */
export function authorize(caller: Caller, access: Access | undefined): void {
  if (access === undefined) throw forbidden('This route is closed');
  if (typeof access !== 'string' && !hasRole(caller, ...access)) {
    throw forbidden(
      `This needs one of the roles: ${[...new Set([...access, 'admin'])].join(', ')}`,
    );
  }
}
