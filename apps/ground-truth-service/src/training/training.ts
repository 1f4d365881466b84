import { Clock, type RequestContext, traceHeaders } from '@assay/platform';
import { messageOf, Problem, unavailable } from '@assay/problem-details';
import { Injectable } from '@nestjs/common';
import { GroundTruthSettings } from '../settings';
import { ComplianceClient } from './compliance-client';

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
  private readonly compliance: ComplianceClient;

  constructor(
    private readonly settings: GroundTruthSettings,
    clock: Clock,
  ) {
    this.compliance = new ComplianceClient(settings, clock);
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
      const { inGoodStanding, reason = '' } = await this.compliance.standing(
        COMPLIANCE_URL,
        { tenantId: ctx.tenantId, userId: ctx.subject, courseId, headers: traceHeaders(ctx.trace) },
        // One deadline for the token, the request and its body together.
        AbortSignal.timeout(this.settings.COMPLIANCE_TIMEOUT_MS),
      );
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
}
