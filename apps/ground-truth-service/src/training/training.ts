import { ClientCredentials, signToken } from '@assay/auth';
import { Clock, type RequestContext, traceHeaders } from '@assay/platform';
import { messageOf, Problem, unavailable } from '@assay/problem-details';
import { Injectable } from '@nestjs/common';
import { GroundTruthSettings } from '../settings';

interface Standing {
  inGoodStanding: boolean;
  reason?: string;
}

/** What keeps the caller from work that requires the course, if anything does. */
export type ObstacleTo = (courseId: string | null) => Problem | undefined;

/** Never reaches the caller. It is a `Problem` so that the metrics do not count it as a failure. */
class NotAskedYet extends Problem {
  constructor(readonly courseId: string) {
    super(503, 'service_unavailable', 'The compliance service has yet to be asked');
  }
}

/** Asks compliance whether a reviewer's training is current. Nothing is cached, and no answer is a no. */
@Injectable()
export class Training {
  private readonly client: ClientCredentials | undefined;

  constructor(
    private readonly settings: GroundTruthSettings,
    private readonly clock: Clock,
  ) {
    this.client = settings.oauthClient && new ClientCredentials(settings.oauthClient);
  }

  /**
   * Runs a write that finds out on its way which courses matter. At each new one it is rolled back,
   * and run again with the answer, so no lock or connection is held while compliance is asked.
   */
  async check<T>(ctx: RequestContext, write: (obstacleTo: ObstacleTo) => Promise<T>): Promise<T> {
    const answers = new Map<string | null, Problem | undefined>();
    const obstacleTo: ObstacleTo = (courseId) => {
      if (courseId !== null && !answers.has(courseId)) throw new NotAskedYet(courseId);
      return answers.get(courseId);
    };
    for (;;) {
      try {
        return await write(obstacleTo);
      } catch (error) {
        if (!(error instanceof NotAskedYet)) throw error;
        answers.set(error.courseId, await this.obstacle(ctx, error.courseId));
      }
    }
  }

  private async obstacle(ctx: RequestContext, courseId: string): Promise<Problem | undefined> {
    const { COMPLIANCE_URL } = this.settings;
    const needs = `This dataset requires the course "${courseId}"`;
    if (!COMPLIANCE_URL)
      return unavailable(`${needs}, which cannot be checked without COMPLIANCE_URL`);
    try {
      const { inGoodStanding, reason = '' } = await this.standing(COMPLIANCE_URL, ctx, courseId);
      return inGoodStanding
        ? undefined
        : new Problem(403, 'training_required', `${needs}. ${reason}`.trimEnd());
    } catch (error) {
      return unavailable(
        `${needs}, and the compliance service cannot be asked just now`,
        messageOf((error as Error).cause ?? error),
      );
    }
  }

  private async standing(
    serviceUrl: string,
    { tenantId, subject, trace }: RequestContext,
    courseId: string,
  ): Promise<Standing> {
    // One deadline for the token, the request and its body together.
    const signal = AbortSignal.timeout(this.settings.COMPLIANCE_TIMEOUT_MS);
    const token = (await this.client?.token(this.clock.nowMs(), signal)) ?? this.sign(tenantId);
    const base = serviceUrl.replace(/(\/api\/v1)?\/*$/, '');
    const response = await fetch(
      `${base}/api/v1/users/${encodeURIComponent(subject)}/standing?courseId=${encodeURIComponent(courseId)}`,
      {
        headers: {
          authorization: `Bearer ${token}`,
          'x-tenant-id': tenantId,
          ...traceHeaders(trace),
        },
        redirect: 'error',
        signal,
      },
    );
    const body = await response.text();
    if (response.status === 401) this.client?.forget();
    if (!response.ok) throw new Error(`compliance answered ${response.status}`);
    const standing = JSON.parse(body) as Standing;
    if (typeof standing.inGoodStanding !== 'boolean') throw new Error('the answer is no standing');
    return standing;
  }

  private sign(tenantId: string): string {
    const {
      JWT_SECRET: secret = '',
      JWT_ISSUER: issuer,
      JWT_AUDIENCE: audience,
      claims,
    } = this.settings;
    return signToken(
      { subject: 'ground-truth-service', tenantId, roles: ['service'] },
      { secret, issuer, audience, claims, now: this.clock.now(), lifetimeSeconds: 60 },
    );
  }
}
