// OTLP over HTTP on the wire: its two encodings, its answers and its errors.
import { decodeUtf8 } from '@assay/platform';
import {
  invalid,
  messageOf,
  Problem,
  tooLarge,
  unsupportedMediaType,
} from '@assay/problem-details';
import protobuf from 'protobufjs';
import { parseExactly } from '../intake/exact-json';

export const PROTOBUF = 'application/x-protobuf';
export const JSON_TYPE = 'application/json';
export type Encoding = typeof PROTOBUF | typeof JSON_TYPE;

/**
 * The fields of OTLP that Assay reads or writes, under their numbers in the protocol. The decoder
 * steps over the others. Under proto3, one text that is not UTF-8 would fail the whole request.
 */
const { root } = protobuf.parse(`
  syntax = "proto2";

  message TracesRequest { repeated ResourceSpans resource_spans = 1; }
  message ResourceSpans { optional Resource resource = 1; repeated ScopeSpans scope_spans = 2; }
  message ScopeSpans { repeated Span spans = 2; }
  message Span {
    optional bytes trace_id = 1;
    optional bytes span_id = 2;
    optional bytes parent_span_id = 4;
    optional fixed64 start_time_unix_nano = 7;
    optional fixed64 end_time_unix_nano = 8;
    repeated KeyValue attributes = 9;
    optional uint32 dropped_attributes_count = 10;
    repeated SpanEvent events = 11;
    optional SpanStatus status = 15;
  }
  message SpanEvent {
    optional fixed64 time_unix_nano = 1;
    optional string name = 2;
    repeated KeyValue attributes = 3;
  }
  message SpanStatus { optional int32 code = 3; }

  message LogsRequest { repeated ResourceLogs resource_logs = 1; }
  message ResourceLogs { optional Resource resource = 1; repeated ScopeLogs scope_logs = 2; }
  message ScopeLogs { repeated LogRecord log_records = 2; }
  message LogRecord {
    optional fixed64 time_unix_nano = 1;
    optional AnyValue body = 5;
    repeated KeyValue attributes = 6;
    optional bytes trace_id = 9;
    optional bytes span_id = 10;
    optional fixed64 observed_time_unix_nano = 11;
    optional string event_name = 12;
  }

  message Resource { repeated KeyValue attributes = 1; }
  message KeyValue { optional string key = 1; optional AnyValue value = 2; }
  message AnyValue {
    optional string string_value = 1;
    optional bool bool_value = 2;
    optional int64 int_value = 3;
    optional double double_value = 4;
    optional ArrayValue array_value = 5;
    optional KeyValueList kvlist_value = 6;
  }
  message ArrayValue { repeated AnyValue values = 1; }
  message KeyValueList { repeated KeyValue values = 1; }

  // The same for every signal, but for the name of the count.
  message Response { optional PartialSuccess partial_success = 1; }
  message PartialSuccess { optional int64 rejected = 1; optional string error_message = 2; }

  // google.rpc.Status
  message Status { optional int32 code = 1; optional string message = 2; }
`);

/** A kind of telemetry: the names of its request's three levels of lists, and of its count. */
export interface Signal {
  name: string;
  request: protobuf.Type;
  lists: [resources: string, scopes: string, records: string];
  rejected: string;
}

export const TRACES: Signal = {
  name: 'traces',
  request: root.lookupType('TracesRequest'),
  lists: ['resourceSpans', 'scopeSpans', 'spans'],
  rejected: 'rejectedSpans',
};

export const LOGS: Signal = {
  name: 'logs',
  request: root.lookupType('LogsRequest'),
  lists: ['resourceLogs', 'scopeLogs', 'logRecords'],
  rejected: 'rejectedLogRecords',
};

const RESPONSE = root.lookupType('Response');
const STATUS = root.lookupType('Status');

function knownEncoding(contentType = ''): Encoding | undefined {
  const type = contentType.replace(/;.*/s, '').trim().toLowerCase();
  return type === PROTOBUF || type === JSON_TYPE ? type : undefined;
}

export function encodingOf(contentType: string | undefined): Encoding {
  const encoding = knownEncoding(contentType);
  if (!encoding) throw unsupportedMediaType(`Content-Type must be ${PROTOBUF} or ${JSON_TYPE}`);
  return encoding;
}

/** Two bytes of protobuf can become a hundred of objects, so the size of a body does not bound them. */
const MAX_VALUES = 500_000;

/** The decoder asks for a size before each message, text or run of bytes. */
class CountingReader extends protobuf.BufferReader {
  private values = 0;

  override size(): number {
    if (++this.values > MAX_VALUES) throw tooLarge(`The body holds more than ${MAX_VALUES} values`);
    return super.size();
  }
}

/** The request, with the same field names whichever its encoding. */
export function decodeRequest(signal: Signal, encoding: Encoding, body?: Buffer): unknown {
  if (!body) return {};
  if (encoding === JSON_TYPE) return parseExactly(decodeUtf8(body));
  try {
    return signal.request.decode(new CountingReader(body));
  } catch (error) {
    if (error instanceof Problem) throw error;
    throw invalid(`The body is not an OTLP request for ${signal.name}: ${messageOf(error)}`);
  }
}

/** With a count of 0, the message is a warning. */
export interface PartialSuccess {
  signal: Signal;
  rejected: number;
  errorMessage: string;
}

export interface Answer {
  type: Encoding;
  body: Buffer;
}

// As bytes, so that Fastify adds no charset: OTLP wants the request's own content type back.
const asJson = (value: object): Answer => ({
  type: JSON_TYPE,
  body: Buffer.from(JSON.stringify(value)),
});

const asProtobuf = (type: protobuf.Type, value: object): Answer => ({
  type: PROTOBUF,
  body: Buffer.from(type.encode(value).finish()),
});

export function encodeResponse(encoding: Encoding, partial?: PartialSuccess): Answer {
  if (encoding === PROTOBUF) return asProtobuf(RESPONSE, { partialSuccess: partial });
  return asJson({
    partialSuccess: partial && {
      [partial.signal.rejected]: String(partial.rejected),
      errorMessage: partial.errorMessage,
    },
  });
}

/** The `google.rpc.Code` of each HTTP status. */
const RPC_CODES: Partial<Record<number, number>> = {
  400: 3, // INVALID_ARGUMENT
  401: 16, // UNAUTHENTICATED
  403: 7, // PERMISSION_DENIED
  408: 4, // DEADLINE_EXCEEDED
  413: 8, // RESOURCE_EXHAUSTED
  415: 3,
  429: 8,
  503: 14, // UNAVAILABLE
};
const INTERNAL = 13;

/** Nothing for a request in neither encoding, which comes from no OTLP client. */
export function encodeError(problem: Problem, contentType?: string): Answer | undefined {
  const encoding = knownEncoding(contentType);
  if (!encoding) return undefined;
  const details = (problem.options.details ?? []).map(({ field, error }) => `${field}: ${error}`);
  const message = [problem.message, ...details].join('. ');
  const status = { code: RPC_CODES[problem.status] ?? INTERNAL, message };
  return encoding === PROTOBUF ? asProtobuf(STATUS, status) : asJson(status);
}
