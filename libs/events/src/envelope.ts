import { type Trace, traceHeaders } from '@assay/platform';
import type { Message } from './transports/transport';

export const TOPICS = {
  inbound: 'assay.events.inbound.v1',
  events: 'assay.events.v1',
  compliance: 'assay.compliance.v1',
  groundTruth: 'assay.ground-truth.v1',
} as const;

/** Something that happened, as a service announces it. */
export interface Envelope {
  /** Consumers act once on each id of a tenant and a source. */
  id: string;
  type: string;
  tenantId: string;
  /** Envelopes of one tenant and key are consumed in the order of their commits. */
  key: string;
  subject?: string;
  /** RFC 3339. */
  time: string;
  /** JSON text on one line. */
  data: string;
}

export interface Publication {
  topic: string;
  envelopes: Envelope[];
  /** Of the request that caused them, if one did. */
  trace?: Trace;
}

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
