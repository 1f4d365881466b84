import { derivedUuid } from '@assay/events';
import { Clock, Database, Metrics } from '@assay/platform';
import { Injectable } from '@nestjs/common';
import { describeFaults } from '../intake/check-event';
import { MAX_BATCH_EVENTS } from '../intake/intake.dto';
import { type Arrival, IntakeService } from '../intake/intake.service';
import { type KeepRejects, type Reject, Rejects } from '../intake/rejects';
import { IngestionSettings } from '../settings';
import {
  callIdOf,
  type Draft,
  fromLogRecords,
  fromSpans,
  isOutcome,
  LLM_CALL,
  type OtlpEvent,
  type Translation,
} from './from-otlp';
import { findPeople } from './otlp.queries';
import {
  type Answer,
  decodeRequest,
  encodeResponse,
  type Encoding,
  LOGS,
  type Signal,
  TRACES,
} from './protocol';
import { type Located, readLogRecords, readSpans, type Records } from './records';
import { SpanClaims } from './span-claims';

/** The body of an OTLP request. */
export interface Export {
  encoding: Encoding;
  body: Buffer | undefined;
}

const NO_UNIT =
  'missing_unit_id: there is no user.id, session.id or gen_ai.conversation.id on the record or its resource, and the rest of its trace in the request names no single person';
const MAX_REASONS = 5;

interface Refusal extends Draft {
  reason: string;
}

const isUnpriced = ({ event_type, metrics }: OtlpEvent) =>
  event_type === LLM_CALL && metrics?.input_tokens !== null && metrics?.cost_usd === null;

/** Erasure could never find what has no unit, so no one's words are kept without one. */
function rejectOf(tenantId: string, { event, reason }: Refusal): Reject[] {
  if (!event.unit_id && event.event_type === 'message_sent') return [];
  const kept = event.unit_id ? event : { ...event, payload: undefined };
  const id = derivedUuid('otlp', tenantId, event.event_id);
  return [{ id, value: Buffer.from(JSON.stringify(kept)), reason }];
}

/** An exporter may not send a partly refused request again, so what is refused is a dead letter. */
@Injectable()
export class OtlpService {
  private readonly keep: KeepRejects;
  private readonly records;
  private readonly unpriced;
  private readonly metricsRequests;

  constructor(
    private readonly intake: IntakeService,
    private readonly claims: SpanClaims,
    private readonly database: Database,
    private readonly settings: IngestionSettings,
    private readonly clock: Clock,
    rejects: Rejects,
    metrics: Metrics,
  ) {
    this.keep = rejects.keeperFor({ name: 'otlp', toEvent: (event) => event });
    this.records = metrics.counter(
      'assay_otlp_records_total',
      'Spans and log records, by whether they were used, dropped or rejected',
      ['signal', 'outcome'],
    );
    this.unpriced = metrics.counter(
      'assay_otlp_unpriced_calls_total',
      'Model calls that were accepted with tokens but without a cost',
    );
    this.metricsRequests = metrics.counter(
      'assay_otlp_metrics_requests_total',
      'Exports of metrics, which are discarded',
    );
  }

  exportTraces(arrival: Arrival, request: Export): Promise<Answer> {
    const found = readSpans(decodeRequest(TRACES, request.encoding, request.body));
    const now = this.clock.now().toISOString();
    const translation = fromSpans(found.records, this.settings.MODEL_PRICES, now);
    return this.accept(arrival, request.encoding, TRACES, found, translation);
  }

  async exportLogs(arrival: Arrival, request: Export): Promise<Answer> {
    const found = readLogRecords(decodeRequest(LOGS, request.encoding, request.body));
    const callIds = found.records.filter((one) => one.spanId && isOutcome(one)).map(callIdOf);
    const callers =
      callIds.length === 0
        ? new Map<string, never>()
        : await this.database.run('find-callers', (db) =>
            findPeople(db, arrival.caller.tenantId, callIds),
          );
    const translation = fromLogRecords(found.records, callers, this.clock.now().toISOString());
    return this.accept(arrival, request.encoding, LOGS, found, translation);
  }

  /** SDKs send metrics to the same endpoint by default, and would log any other answer every minute. */
  discardMetrics({ encoding }: Export): Answer {
    this.metricsRequests.inc();
    return encodeResponse(encoding);
  }

  private async accept(
    arrival: Arrival,
    encoding: Encoding,
    signal: Signal,
    { records, malformed, foreign }: Records<Located>,
    translation: Translation,
  ): Promise<Answer> {
    const drafts = await this.claims.withoutRepeats(arrival.caller.tenantId, translation.drafts);
    const refusals: Refusal[] = [];
    // A batch at a time, which bounds the memory. After a failure midway, the retry is harmless.
    for (let start = 0; start < drafts.length; start += MAX_BATCH_EVENTS) {
      const isLast = start + MAX_BATCH_EVENTS >= drafts.length;
      const batch = drafts.slice(start, start + MAX_BATCH_EVENTS);
      // The answer has room for one quota.
      const reporting = isLast ? arrival : { ...arrival, onQuota: () => undefined };
      refusals.push(...(await this.store(reporting, batch)));
    }

    const read = new Set(drafts.map(({ record }) => record)).size;
    const refused = new Set(refusals.map(({ record }) => record)).size;
    const rejected = refused + malformed.length;
    const outcomes = { used: read - refused, dropped: records.length - read, rejected };
    for (const [outcome, count] of Object.entries(outcomes))
      this.records.inc({ signal: signal.name, outcome }, count);

    const reasons = new Set([
      ...(foreign ? [`The request has no ${signal.lists[0]}`] : []),
      ...malformed,
      ...refusals.map(({ reason }) => reason),
      ...translation.warnings,
    ]);
    const errorMessage = [...reasons].slice(0, MAX_REASONS).join('. ');
    return encodeResponse(encoding, errorMessage ? { signal, rejected, errorMessage } : undefined);
  }

  private async store(arrival: Arrival, drafts: Draft[]): Promise<Refusal[]> {
    const verdicts = await this.intake.accept(
      arrival,
      drafts.map(({ event }) => event),
    );
    const refusals = drafts.flatMap(({ record, event }, index) => {
      const faults = verdicts[index]?.faults;
      return faults
        ? { record, event, reason: event.unit_id ? describeFaults(faults) : NO_UNIT }
        : [];
    });
    this.unpriced.inc(
      drafts.filter(({ event }, index) => verdicts[index]?.event && isUnpriced(event)).length,
    );
    await this.keep(
      arrival,
      refusals.flatMap((refusal) => rejectOf(arrival.caller.tenantId, refusal)),
    );
    return refusals;
  }
}
