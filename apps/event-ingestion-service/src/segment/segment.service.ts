import { hasPublicToken } from '@assay/auth';
import { derivedUuid } from '@assay/events';
import { Clock, RateLimiter, type RateRule } from '@assay/platform';
import { rateLimited } from '@assay/problem-details';
import { Injectable } from '@nestjs/common';
import { describeFaults } from '../intake/check-event';
import { nestsTooDeep } from '../intake/event-fields';
import { isObject, stringifyExactly } from '../intake/exact-json';
import { type Arrival, IntakeService } from '../intake/intake.service';
import { type KeepRejects, Rejects } from '../intake/rejects';
import type { IngestionSettings } from '../settings';
import { withCorrectedTime } from './clock-skew';
import { fromSegment, idOf } from './from-segment';
import type { SegmentReceipt } from './segment.dto';
import type { Upload } from './upload';

const PER_PUBLIC_KEY: RateRule = {
  name: 'tracker',
  windowSeconds: 60,
  limit: (settings: IngestionSettings) => settings.RATE_LIMIT_EVENTS_PER_TRACKER,
};

/**
 * Without the write key, which some SDKs repeat in each message and which is a token, and without
 * the fields that are nested too deeply to be written out again.
 */
function storable(message: unknown): Buffer {
  const shallow = (value: unknown) => (nestsTooDeep(value) ? '(nested too deeply)' : value);
  const kept = isObject(message)
    ? Object.fromEntries(
        Object.entries(message)
          .filter(([name]) => name !== 'writeKey')
          .map(([name, value]) => [name, shallow(value)]),
      )
    : shallow(message);
  return Buffer.from(stringifyExactly(kept));
}

/** Segment's SDKs ignore errors for single events, so those that are refused become dead letters. */
@Injectable()
export class SegmentService {
  private readonly keep: KeepRejects;

  constructor(
    private readonly intake: IntakeService,
    private readonly clock: Clock,
    private readonly limiter: RateLimiter,
    rejects: Rejects,
  ) {
    this.keep = rejects.keeperFor({ name: 'segment', toEvent: fromSegment });
  }

  async log(arrival: Arrival, upload: Upload): Promise<SegmentReceipt> {
    const isTrusted = !hasPublicToken(arrival.caller);
    if (!isTrusted) this.limit(arrival, upload.messages.length);

    const now = this.clock.now();
    const receivedAt = now.toISOString();
    // Before the translation, so that a dead letter keeps the corrected time for its replay.
    const messages = upload.messages.map((message) =>
      withCorrectedTime(message, upload.sentAt, now),
    );
    const verdicts = await this.intake.accept(
      arrival,
      messages.map((message) => fromSegment(message, receivedAt, isTrusted)),
    );

    const rejects = verdicts.flatMap(({ faults }, index) => {
      if (!faults) return [];
      const message = messages[index];
      const messageId = isObject(message) ? idOf(message.messageId) : undefined;
      const id =
        typeof messageId === 'string'
          ? derivedUuid('segment', arrival.caller.tenantId, messageId)
          : undefined;
      return { id, value: storable(message), reason: describeFaults(faults) };
    });
    await this.keep(arrival, rejects);
    return { success: true };
  }

  /** Refuses a request whole or not at all, since an SDK can retry only all of it. */
  private limit(arrival: Arrival, count: number): void {
    const key = `${arrival.caller.tenantId}\n${arrival.caller.subject}`;
    let quota = this.limiter.take(PER_PUBLIC_KEY, key);
    const { allowed } = quota;
    for (let taken = 1; taken < count && quota.remaining > 0; taken++)
      quota = this.limiter.take(PER_PUBLIC_KEY, key);
    arrival.onQuota(quota);
    if (!allowed) throw rateLimited('Too many events with this write key', quota.resetSeconds);
  }
}
