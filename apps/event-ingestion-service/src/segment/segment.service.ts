import { derivedUuid } from '@assay/events';
import { Clock } from '@assay/platform';
import { tooLarge } from '@assay/problem-details';
import { Injectable } from '@nestjs/common';
import { describeFaults } from '../intake/check-event';
import { nestsTooDeep } from '../intake/event-fields';
import { isObject, stringifyExactly } from '../intake/exact-json';
import { type Arrival, IntakeService, readBatch } from '../intake/intake.service';
import { type KeepRejects, Rejects } from '../intake/rejects';
import { fromSegment } from './from-segment';

/** Segment's own limit for a batch. */
const MAX_MESSAGES = 2500;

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
    rejects: Rejects,
  ) {
    this.keep = rejects.keeperFor({ name: 'segment', toEvent: fromSegment });
  }

  async logBatch(arrival: Arrival, text: string | undefined): Promise<{ success: boolean }> {
    const messages = readBatch(text, 'batch');
    if (messages.length > MAX_MESSAGES) throw tooLarge(`A batch may hold ${MAX_MESSAGES} messages`);
    const receivedAt = this.clock.now().toISOString();
    const verdicts = await this.intake.accept(
      arrival,
      messages.map((message) => fromSegment(message, receivedAt)),
    );

    const rejects = verdicts.flatMap(({ faults }, index) => {
      if (!faults) return [];
      const message = messages[index];
      const id =
        isObject(message) && typeof message.messageId === 'string'
          ? derivedUuid('segment', arrival.caller.tenantId, message.messageId)
          : undefined;
      return { id, value: storable(message), reason: describeFaults(faults) };
    });
    await this.keep(arrival, rejects);
    return { success: true };
  }
}
