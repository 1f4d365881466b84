// A decoded request as plain spans and log records. The two encodings differ only up to here.
import { invalid, tooLarge } from '@assay/problem-details';
import { ExactNumber, isObject, numberOf } from '../intake/exact-json';
import { LOGS, type Signal, TRACES } from './protocol';

/** Above the 8,192 that the OpenTelemetry Collector puts in a batch. */
export const MAX_RECORDS = 10_000;
/** About what protobuf's own limit of 100 nested messages comes to. */
const MAX_VALUE_DEPTH = 32;

export type Attributes = ReadonlyMap<string, unknown>;

/** A span's event or a log record: OpenTelemetry is moving from the first to the second. */
export interface Occurrence {
  name: string;
  /** Nanoseconds since 1970, or 0 if unknown. */
  time: bigint;
  attributes: Attributes;
  body?: unknown;
}

/** Ids are in lower-case hex, and empty where there is none. */
export interface Located {
  traceId: string;
  spanId: string;
  attributes: Attributes;
  resource: Attributes;
}

export interface Span extends Located {
  parentId: string;
  start: bigint;
  end: bigint;
  failed: boolean;
  /** The SDK left out attributes that were over its limit. */
  lostAttributes: boolean;
  events: Occurrence[];
}

export type LogRecord = Located & Occurrence;

export interface Records<Item> {
  records: Item[];
  /** Why each of the others cannot be read. */
  malformed: string[];
  /** The request has fields, but not the one that holds this signal. */
  foreign: boolean;
}

type Fields = Record<string, unknown>;

/** Loses one record, where a `Problem` loses the request. */
class Malformed extends Error {}

function fieldsOf(value: unknown, name: string): Fields {
  if (value == null) return {};
  if (!isObject(value)) throw new Malformed(`${name} must be an object`);
  return value;
}

function listOf(value: unknown, name: string): unknown[] {
  if (value == null) return [];
  if (!Array.isArray(value)) throw new Malformed(`${name} must be an array`);
  return value;
}

/** protobufjs gives a `Long`, and JSON has a string or a number. */
function integerOf(value: unknown, name: string): bigint {
  if (value == null) return 0n;
  if (isObject(value) && Number.isInteger(value.high) && Number.isInteger(value.low))
    return (BigInt(value.high as number) << 32n) | BigInt((value.low as number) >>> 0);
  const given = value instanceof ExactNumber ? value.digits : value;
  const digits = typeof given === 'number' ? String(given) : given;
  if (typeof digits !== 'string' || !/^-?\d{1,20}$/.test(digits))
    throw new Malformed(`${name} must be an integer`);
  return BigInt(digits);
}

function timeOf(fields: Fields, name: string): bigint {
  const time = integerOf(fields[name], name);
  if (time < 0n || time >= 2n ** 63n) throw new Malformed(`${name} is out of range`);
  return time;
}

function idOf(fields: Fields, name: string, digits: number): string {
  const id = fields[name] ?? '';
  const hex = Buffer.isBuffer(id) ? id.toString('hex') : id;
  // protobufjs gives an empty array for bytes that are absent.
  if (hex === '' || (Array.isArray(hex) && hex.length === 0)) return '';
  if (typeof hex !== 'string' || hex.length !== digits || /[^\da-f]/i.test(hex))
    throw new Malformed(`${name} must be ${digits / 2} bytes, which JSON spells in hex`);
  return /[^0]/.test(hex) ? hex.toLowerCase() : '';
}

/** An `AnyValue` as JSON would have it. An integer that a double would round becomes its digits. */
function valueOf(given: unknown, depth: number): unknown {
  if (depth > MAX_VALUE_DEPTH)
    throw invalid(`A value must not be nested more than ${MAX_VALUE_DEPTH} levels deep`);
  const fields = fieldsOf(given, 'a value');
  // Own fields only, since protobufjs keeps a default for each on the prototype.
  for (const kind of Object.keys(fields)) {
    const value = fields[kind];
    if (value == null) continue;
    switch (kind) {
      case 'stringValue':
        if (typeof value !== 'string') throw new Malformed(`${kind} must be a string`);
        return value;
      case 'boolValue':
        return value === true;
      case 'doubleValue':
        return numberOf(value) ?? (typeof value === 'string' && value.trim() ? Number(value) : NaN);
      case 'intValue': {
        const integer = integerOf(value, kind);
        return Number.isSafeInteger(Number(integer)) ? Number(integer) : String(integer);
      }
      case 'arrayValue':
        return listOf(fieldsOf(value, kind).values, kind).map((item) => valueOf(item, depth + 1));
      case 'kvlistValue':
        return Object.fromEntries(attributesOf(fieldsOf(value, kind).values, depth + 1));
    }
  }
  return undefined;
}

function attributesOf(list: unknown, depth = 1): Attributes {
  const attributes = new Map<string, unknown>();
  for (const item of listOf(list, 'attributes')) {
    const { key, value } = fieldsOf(item, 'an attribute');
    if (typeof key === 'string') attributes.set(key, valueOf(value, depth));
  }
  return attributes;
}

const nameOf = (...names: unknown[]) =>
  names.find((name): name is string => typeof name === 'string' && name !== '') ?? '';

function spanOf(fields: Fields, resource: Attributes): Span {
  const { code } = fieldsOf(fields.status, 'status');
  const span = {
    traceId: idOf(fields, 'traceId', 32),
    spanId: idOf(fields, 'spanId', 16),
    parentId: idOf(fields, 'parentSpanId', 16),
    start: timeOf(fields, 'startTimeUnixNano'),
    end: timeOf(fields, 'endTimeUnixNano'),
    failed: code === 2 || code === 'STATUS_CODE_ERROR',
    lostAttributes: Number(fields.droppedAttributesCount) > 0,
    attributes: attributesOf(fields.attributes),
    resource,
    events: listOf(fields.events, 'events').map((given) => {
      const event = fieldsOf(given, 'an event');
      return {
        name: nameOf(event.name),
        time: timeOf(event, 'timeUnixNano'),
        attributes: attributesOf(event.attributes),
      };
    }),
  };
  if (!span.traceId || !span.spanId) throw new Malformed('a span needs a traceId and a spanId');
  return span;
}

function logRecordOf(fields: Fields, resource: Attributes): LogRecord {
  const attributes = attributesOf(fields.attributes);
  return {
    traceId: idOf(fields, 'traceId', 32),
    spanId: idOf(fields, 'spanId', 16),
    name: nameOf(fields.eventName, attributes.get('event.name')),
    time: timeOf(fields, 'timeUnixNano') || timeOf(fields, 'observedTimeUnixNano'),
    body: valueOf(fields.body, 1),
    attributes,
    resource,
  };
}

function readRecords<Item>(
  request: unknown,
  { lists: [resources, scopes, items] }: Signal,
  recordOf: (fields: Fields, resource: Attributes) => Item,
): Records<Item> {
  if (!isObject(request)) throw invalid('The body must be a JSON object');
  const found: Records<Item> = {
    records: [],
    malformed: [],
    foreign: !(resources in request) && Object.keys(request).length > 0,
  };
  const add = (given: unknown, resource: Attributes) => {
    if (found.records.length + found.malformed.length === MAX_RECORDS)
      throw tooLarge(`A request may hold ${MAX_RECORDS} ${items}`);
    try {
      found.records.push(recordOf(fieldsOf(given, `each of ${items}`), resource));
    } catch (error) {
      if (!(error instanceof Malformed)) throw error;
      found.malformed.push(error.message);
    }
  };
  try {
    for (const given of listOf(request[resources], resources)) {
      const group = fieldsOf(given, `each of ${resources}`);
      const resource = attributesOf(fieldsOf(group.resource, 'resource').attributes);
      for (const scope of listOf(group[scopes], scopes))
        for (const item of listOf(fieldsOf(scope, `each of ${scopes}`)[items], items))
          add(item, resource);
    }
  } catch (error) {
    throw error instanceof Malformed ? invalid(error.message) : error;
  }
  return found;
}

export const readSpans = (request: unknown): Records<Span> => readRecords(request, TRACES, spanOf);

export const readLogRecords = (request: unknown): Records<LogRecord> =>
  readRecords(request, LOGS, logRecordOf);
