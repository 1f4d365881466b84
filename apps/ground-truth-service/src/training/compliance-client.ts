import { ClientCredentials, signToken } from '@assay/auth';
import type { Clock } from '@assay/platform';
import type { GroundTruthSettings } from '../settings';

export interface Standing {
  inGoodStanding: boolean;
  reason?: string;
}

export interface Question {
  tenantId: string;
  userId: string;
  courseId: string;
  headers?: Record<string, string>;
}

export class ComplianceRefusal extends Error {
  constructor(readonly status: number) {
    super(`compliance answered ${status}`);
  }
}

/** Ground truth's one call to compliance, and the token that it carries. */
export class ComplianceClient {
  private readonly oauth: ClientCredentials | undefined;

  constructor(
    private readonly settings: GroundTruthSettings,
    private readonly clock: Clock,
  ) {
    this.oauth = settings.oauthClient && new ClientCredentials(settings.oauthClient);
  }

  async token(tenantId: string, signal: AbortSignal): Promise<string> {
    if (this.oauth) return this.oauth.token(this.clock.nowMs(), signal);
    const { secret = '', issuer, audience, claims } = this.settings.tokens;
    return signToken(
      { subject: 'ground-truth-service', tenantId, roles: ['service'] },
      { secret, issuer, audience, claims, now: this.clock.now(), lifetimeSeconds: 60 },
    );
  }

  async standing(
    serviceUrl: string,
    { tenantId, userId, courseId, headers }: Question,
    signal: AbortSignal,
  ): Promise<Standing> {
    const token = await this.token(tenantId, signal);
    const base = serviceUrl.replace(/(\/api\/v1)?\/*$/, '');
    const response = await fetch(
      `${base}/api/v1/users/${encodeURIComponent(userId)}/standing?courseId=${encodeURIComponent(courseId)}`,
      {
        headers: { authorization: `Bearer ${token}`, 'x-tenant-id': tenantId, ...headers },
        redirect: 'error',
        signal,
      },
    );
    const body = await response.text();
    if (response.status === 401) this.oauth?.forget();
    if (!response.ok) throw new ComplianceRefusal(response.status);
    const standing = JSON.parse(body) as Standing;
    if (typeof standing.inGoodStanding !== 'boolean') throw new Error('the answer is no standing');
    return standing;
  }
}
