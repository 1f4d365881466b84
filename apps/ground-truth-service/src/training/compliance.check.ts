import { hasRole, type Identity, quote } from '@assay/auth';
import { advice, type Check, Clock, examineToken, fault, type Finding, ok } from '@assay/platform';
import { messageOf } from '@assay/problem-details';
import type { GroundTruthSettings } from '../settings';
import { ComplianceClient, ComplianceRefusal } from './compliance-client';

/** Names a tenant, a person and a course that need not exist: the answer is then a plain no. */
const PROBE = 'assay-doctor';
const deadline = () => AbortSignal.timeout(5000);
const causeOf = (error: unknown) => messageOf((error as Error).cause ?? error);
const isRefusal = (error: unknown) =>
  error instanceof ComplianceRefusal && [401, 403].includes(error.status);

/** Compliance has the last word, since its settings may differ from those that `own` was read by. */
async function trial(
  ask: (tenantId: string) => Promise<unknown>,
  own: Identity | Finding,
): Promise<Finding> {
  const failureIn = (tenantId: string) =>
    ask(tenantId).then(
      () => undefined,
      (error: unknown) => error,
    );
  const failure = await failureIn(PROBE);
  if (!failure) return ok('It answers this service about any tenant.');
  if (!isRefusal(failure))
    return fault(
      `No standing can be had from COMPLIANCE_URL: ${causeOf(failure)}.`,
      'Start the compliance service, and set COMPLIANCE_URL to its address as this service sees it.',
    );

  const refused = "Compliance refuses this service's token.";
  if ('level' in own) return { ...own, text: `${refused} ${own.text}` };
  const subject = quote(own.subject);
  if (!hasRole(own, 'service'))
    return fault(
      `${refused} Its subject, ${subject}, lacks the role "service".`,
      'Give the OAuth client that role at the provider, or in JWT_ROLE_MAP.',
    );
  const trust = `Add ${subject} to compliance's TRUSTED_SERVICES`;
  if (own.tenantId !== undefined && !(await failureIn(own.tenantId)))
    return advice(
      `It answers this service about the tenant ${quote(own.tenantId)} alone.`,
      `${trust}, if you have other tenants.`,
    );
  return own.tenantId === PROBE
    ? fault(refused, 'Give both services the same JWT_* settings.')
    : fault(
        `${refused} It does not trust ${subject}, or verifies tokens by other settings.`,
        `${trust}, and give both services the same JWKS_URL and JWT_* settings.`,
      );
}

export const complianceCheck: Check<GroundTruthSettings> = {
  subject: 'compliance',
  async *run({ settings }) {
    const { COMPLIANCE_URL, oauthClient } = settings;
    if (!COMPLIANCE_URL && !oauthClient) return;
    const client = new ComplianceClient(settings, new Clock());
    let token: string;
    try {
      token = await client.token(PROBE, deadline());
    } catch (error) {
      yield fault(
        `The OAuth client cannot sign in at OAUTH_TOKEN_URL: ${causeOf(error)}.`,
        'Check OAUTH_TOKEN_URL, OAUTH_CLIENT_ID and OAUTH_CLIENT_SECRET, that the client may use the client credentials grant, and whether the provider needs OAUTH_SCOPE or OAUTH_AUDIENCE.',
      );
      return;
    }
    if (oauthClient) yield ok('The OAuth client gets a token.');
    if (!COMPLIANCE_URL) return;
    const ask = (tenantId: string) =>
      client.standing(COMPLIANCE_URL, { tenantId, userId: PROBE, courseId: PROBE }, deadline());
    yield await trial(ask, await examineToken(token, settings));
  },
};
