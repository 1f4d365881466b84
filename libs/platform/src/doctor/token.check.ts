import {
  type ClaimRules,
  type Claims,
  decodeToken,
  groupsIn,
  type Identity,
  isRole,
  noTenant,
  quote,
  Refusal,
  TokenVerifier,
} from '@assay/auth';
import { messageOf } from '@assay/problem-details';
import { Clock } from '../clock';
import type { PlatformSettings } from '../settings/platform-settings';
import { advice, type Check, type Fault, fault, type Finding, ok } from './finding';

/** Where providers are known to put roles and groups. */
const USUAL_CLAIMS = ['roles', 'groups', 'realm_access.roles', 'cognito:groups', 'permissions'];

const faultOf = ({ check, message, remedy }: Refusal) =>
  fault(`It fails the check "${check}". ${message}`, remedy);

/** Who a service with these settings takes the token for, or why it refuses it. */
export async function examineToken(
  token: string,
  settings: PlatformSettings,
): Promise<Identity | Fault> {
  try {
    return await new TokenVerifier(settings.tokens).verify(`Bearer ${token}`, new Clock().nowMs());
  } catch (error) {
    const { cause } = error as Error;
    if (cause instanceof Refusal) return faultOf(cause);
    return fault(`It cannot be verified: ${messageOf(cause ?? error)}.`, 'Mend JWKS_URL first.');
  }
}

function* rolesFindings({ roles }: Identity, claims: Claims, rules: ClaimRules): Iterable<Finding> {
  const groups = groupsIn(claims, rules);
  if (roles.length === 0) {
    const elsewhere = USUAL_CLAIMS.filter(
      (name) => name !== rules.roles && groupsIn(claims, { ...rules, roles: name }).length > 0,
    );
    const hint = elsewhere.length > 0 ? `; the token also has ${quote(elsewhere)}` : '';
    yield fault(
      `It gives no role, so it may do nothing. Its claim "${rules.roles}" holds ${groups.length > 0 ? quote(groups) : 'nothing'}.`,
      `Give the caller a role at the provider, or map a group to one, as in JWT_ROLE_MAP=ml-platform:experimenter. JWT_ROLES_CLAIM names the claim${hint}.`,
    );
  }
  const { roleMap } = rules;
  const namesakes = groups.filter((name) => isRole(name) && !roleMap?.some(([it]) => it === name));
  if (roleMap && namesakes.length > 0)
    yield advice(
      `${quote(namesakes)} are not in JWT_ROLE_MAP, and count as Assay's roles of those names.`,
      `If they mean something else in your company, add pairs such as ${namesakes[0]}:none.`,
    );
}

/** Explains `DOCTOR_TOKEN`. It is no argument, since any user can read those of a process. */
export const tokenCheck: Check = {
  subject: 'token',
  async *run({ settings, env }) {
    const token = env.DOCTOR_TOKEN?.trim().replace(/^Bearer\s+/i, '');
    if (!token) return;
    const identity = await examineToken(token, settings);
    if ('level' in identity) {
      yield identity;
      return;
    }
    const { subject, tenantId, roles } = identity;
    const isTrusted = settings.TRUSTED_SERVICES.includes(subject);
    const where = tenantId === undefined ? 'no tenant' : `the tenant ${quote(tenantId)}`;
    yield ok(
      `It is valid for ${quote(subject)}${isTrusted ? ', a trusted service,' : ''} in ${where}, with the roles: ${roles.join(', ') || 'none'}.`,
    );
    if (tenantId === undefined && !isTrusted) yield faultOf(noTenant());
    yield* rolesFindings(identity, decodeToken(`Bearer ${token}`).claims, settings.claims);
  },
};
