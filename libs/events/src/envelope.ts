import { type Envelope, type Trace, traceHeaders } from '@assay/platform';
import type { Message } from './transports/transport';

export const TOPICS = {
  inbound: 'assay.events.inbound.v1',
  events: 'assay.events.v1',
  experiments: 'assay.experiments.v1',
  compliance: 'assay.compliance.v1',
  groundTruth: 'assay.ground-truth.v1',
} as const;

/** Assay's own readers of the events topic. */
export const EVENT_CONSUMERS = {
  results: 'assay-results',
  groundTruth: 'assay-ground-truth',
  compliance: 'compliance-course-events',
} as const;

/** The one reader of the inbound topic. The ids of events that bring none are derived from its name. */
export const INBOUND_CONSUMER = 'assay-ingestion';

/** The binary mode of the CloudEvents Kafka binding: attributes in headers, data as the value. */
export function toMessage(
  { id, type, tenantId, key, subject, time, data }: Envelope,
  source: string,
  trace: Trace | undefined,
): Message {
  const headers: Record<string, string> = {
    ce_specversion: '1.0',
    ce_id: id,
    ce_source: source,
    ce_type: type,
    ce_time: time,
    'content-type': 'application/json',
    tenant_id: tenantId,
  };
  if (subject !== undefined) headers.ce_subject = subject;
  return {
    key: `${tenantId}/${key}`,
    headers: trace ? Object.assign(headers, traceHeaders(trace)) : headers,
    value: data,
  };
}

/** The reverse of `toMessage`, for a message that has been kept. */
export function toEnvelope({ key, headers, value }: Message): Envelope {
  const {
    ce_id: id = '',
    ce_type: type = '',
    ce_time: time = '',
    tenant_id: tenantId = '',
  } = headers;
  const subject = headers.ce_subject;
  return { id, type, tenantId, key: key.slice(tenantId.length + 1), subject, time, data: value };
}
