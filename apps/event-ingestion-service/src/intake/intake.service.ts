import type { Caller } from '@assay/auth';
import { Clock, invalidBody, type Quota, RateLimiter, type Trace } from '@assay/platform';
import { forbidden, invalid, type Problem, rateLimited, tooLarge } from '@assay/problem-details';
import { Injectable } from '@nestjs/common';
import { checkEvent, refusal, senderOf, TOO_LARGE, type Verdict } from './check-event';
import type { Fault } from './event-fields';
import { EventStore } from './event-store';
import { isObject, parseExactly } from './exact-json';
import { type BatchReceipt, type EventReceipt, MAX_BATCH_EVENTS } from './intake.dto';
import { limitKeyOf, PER_UNIT } from './unit-limit';

const TOO_MANY = 'Too many events from this unit';

/** An HTTP request that brings events. */
export interface Arrival {
  caller: Caller;
  trace: Trace;
  /** Past events, which neither meet their units' rate limits nor spend them. */
  isHistory?: boolean;
  /** Told where the most limited of the request's units stands. */
  onQuota(quota: Quota): void;
}

export function readBatch(text: string | undefined): unknown[] {
  const body = parseExactly(text ?? '{}');
  const items = isObject(body) ? body.events : undefined;
  if (!Array.isArray(items))
    throw invalidBody([
      { field: 'events', error: items == null ? 'required' : 'must be an array' },
    ]);
  return items;
}

function problemOf(
  { faults, forbidden: isForbidden }: Verdict & { faults: object },
  quota: Quota | undefined,
): Problem {
  const [{ code, message }] = faults;
  if (isForbidden) return forbidden(message);
  if (code === 'payload_too_large') return tooLarge(TOO_LARGE);
  if (quota) return rateLimited(message, quota.resetSeconds);
  return invalid(
    'Invalid event',
    faults.map((fault) =>
      fault.code.startsWith('missing_')
        ? { field: fault.field, error: 'required' }
        : { field: fault.field, error: fault.code, message: fault.message },
    ),
  );
}

type RefusalListener = (arrival: Arrival, given: unknown, fault: Fault) => void;

@Injectable()
export class IntakeService {
  private readonly listeners: RefusalListener[] = [];

  constructor(
    private readonly store: EventStore,
    private readonly limiter: RateLimiter,
    private readonly clock: Clock,
  ) {}

  /** Tells of each event that is refused over HTTP. Call from a provider's constructor. */
  onRefused(listener: RefusalListener): void {
    this.listeners.push(listener);
  }

  logOne(arrival: Arrival, text: string | undefined): Promise<EventReceipt> {
    return this.logEvent(arrival, parseExactly(text ?? '{}'));
  }

  async logEvent(arrival: Arrival, given: unknown): Promise<EventReceipt> {
    let quota: Quota | undefined;
    const onQuota = (taken: Quota) => arrival.onQuota((quota = taken));
    const [verdict] = (await this.accept({ ...arrival, onQuota }, [given])) as [Verdict];
    if (verdict.faults) throw problemOf(verdict, quota);
    return { event_id: verdict.event.id, status: 'accepted', flags: verdict.event.accepted.flags };
  }

  logBatch(arrival: Arrival, text: string | undefined): Promise<BatchReceipt> {
    return this.logEvents(arrival, readBatch(text));
  }

  async logEvents(arrival: Arrival, events: unknown[]): Promise<BatchReceipt> {
    if (events.length > MAX_BATCH_EVENTS)
      throw tooLarge(
        `A batch may hold ${MAX_BATCH_EVENTS} events, and this one holds ${events.length}`,
      );
    const verdicts = await this.accept(arrival, events);
    const event_ids = verdicts.flatMap(({ event }) => event?.id ?? []);
    const errors = verdicts.flatMap(({ faults }, index) =>
      faults ? { index, error: faults[0].code, message: faults[0].message } : [],
    );
    const flagged = verdicts.flatMap(({ event }, index) =>
      event?.accepted.flags ? { index, flags: event.accepted.flags } : [],
    );
    return {
      accepted: event_ids.length,
      rejected: errors.length,
      event_ids,
      ...(errors.length > 0 && { errors }),
      ...(flagged.length > 0 && { flagged }),
    };
  }

  /** Checks and limits each event, and commits the good ones together. */
  async accept(arrival: Arrival, events: unknown[]): Promise<Verdict[]> {
    const sender = senderOf(arrival.caller);
    const receivedAt = this.clock.now().toISOString();
    let tightest: Quota | undefined;
    const verdicts = events.map((given) => {
      const verdict = checkEvent(given, sender, receivedAt);
      if (verdict.faults || arrival.isHistory) return verdict;
      const quota = this.limiter.take(PER_UNIT, limitKeyOf(sender.tenantId, verdict.event));
      if (!tightest || quota.remaining < tightest.remaining) tightest = quota;
      return quota.allowed ? verdict : refusal('rate_limited', 'unit_id', TOO_MANY);
    });
    if (tightest) arrival.onQuota(tightest);
    verdicts.forEach(({ faults }, index) => {
      if (faults)
        for (const listener of this.listeners) listener(arrival, events[index], faults[0]);
    });
    await this.store.commit({
      events: verdicts.flatMap(({ event }) => event ?? []),
      trace: arrival.trace,
    });
    return verdicts;
  }
}
