import { isUtf8 } from 'node:buffer';
import { derivedUuid, INBOUND_CONSUMER, isEventType } from '@assay/events';
import { decodeUtf8 } from '@assay/platform';
import { messageOf } from '@assay/problem-details';
import { Unreadable } from '../intake/check-event';
import { KNOWN_FIELDS } from '../intake/event-fields';
import { isObject, nullifyNonFinite, numberOf, parseExactly } from '../intake/exact-json';

type Fields = Record<string, unknown>;

const JSON_TYPE = /^\w+\/([\w.-]+\+)?json\s*(;|$)/i;
const SPEC_VERSIONS: unknown[] = ['1.0', '0.3'];

const unreadable = (code: string, field: string, message: string) =>
  new Unreadable({ code, field, message });

const NO_UNIT = unreadable(
  'invalid_subject',
  'subject',
  'subject must name a unit, as user/123 does, unless the data has unit_type and unit_id',
);

/** No attribute of a CloudEvent has an underscore in its name. */
export const isOurEvent = (value: unknown): value is { event_type: unknown } =>
  isObject(value) && 'event_type' in value;

/** The SDK for Python writes a bare `NaN`, which must not cost a batch. */
export const parse = (text: string): unknown => parseExactly(nullifyNonFinite(text));

/** The SDKs label JSON as text or not at all, so an object is read as one under any content type. */
export function readData(bytes: Buffer, contentType: unknown): unknown {
  if (bytes.length === 0) return undefined;
  const isJson = typeof contentType === 'string' && JSON_TYPE.test(contentType);
  try {
    const data = parse(decodeUtf8(bytes));
    if (isJson || isObject(data)) return data;
  } catch (error) {
    if (isJson) return unreadable('invalid_json', 'data', messageOf(error));
  }
  return isUtf8(bytes) && !bytes.includes(0)
    ? bytes.toString()
    : { data_base64: bytes.toString('base64') };
}

function dataOf({ data, data_base64, datacontentencoding, datacontenttype }: Fields): unknown {
  // The second form is that of version 0.3.
  const encoded = data_base64 ?? (datacontentencoding === 'base64' ? data : undefined);
  if (encoded == null) return data;
  // Node would skip what is not base64, in silence.
  return typeof encoded === 'string' && /^[\w+/\r\n-]*={0,2}\r?\n?$/.test(encoded)
    ? readData(Buffer.from(encoded, 'base64'), datacontenttype)
    : unreadable('invalid_data_base64', 'data_base64', 'data_base64 must be base64');
}

const isText = (value: unknown): value is string => typeof value === 'string' && value !== '';

function attributeFault(attributes: Fields): Unreadable | undefined {
  const name = ['specversion', 'id', 'source', 'type'].find((name) => !isText(attributes[name]));
  if (name) return unreadable(`missing_${name}`, name, `${name} is required, as a string`);
  return SPEC_VERSIONS.includes(attributes.specversion)
    ? undefined
    : unreadable('invalid_specversion', 'specversion', 'specversion must be 1.0 or 0.3');
}

/** A bare subject is as likely to name a file or an order as a person, so it must give its type. */
function unitOf(data: Fields, subject: unknown): Fields {
  if ('unit_type' in data || 'unit_id' in data || typeof subject !== 'string') return {};
  return /^(?<unit_type>user|household|session)\/(?<unit_id>.+)$/s.exec(subject)?.groups ?? {};
}

/** Fields that are ours stay fields. The others become the payload, and its numbers the metrics. */
function sortData(data: Fields): Fields {
  const isOurs = ([name]: [string, unknown]) => KNOWN_FIELDS.has(name) || name === 'links';
  const others = Object.entries(data).filter((entry) => !isOurs(entry));
  const numbers = others.filter(([, value]) => Number.isFinite(numberOf(value)));
  return {
    metrics: numbers.length > 0 ? Object.fromEntries(numbers) : undefined,
    ...(others.length === 0 || 'payload' in data
      ? data
      : {
          payload: Object.fromEntries(others),
          ...Object.fromEntries(Object.entries(data).filter(isOurs)),
        }),
  };
}

/** A CloudEvent in the JSON format as one of our events. What else is wrong is `checkEvent`'s to say. */
export function fromCloudEvent(given: unknown, tenantId: string, receivedAt: string): unknown {
  if (!isObject(given) || isOurEvent(given)) return given;
  const data = dataOf(given);
  if (data instanceof Unreadable) return data;
  const { data: _data, data_base64, time, ...attributes } = given;
  const { id, source, type, subject } = attributes;
  const fields = isObject(data) ? data : data == null ? {} : { data };
  const defaults = {
    timestamp: time ?? receivedAt,
    ...unitOf(fields, subject),
  };
  // As the inbound topics derive it from `ce_` headers, so an event is stored once by any way in.
  const event_id =
    fields.event_id ??
    (isText(id) && isText(source) ? derivedUuid(INBOUND_CONSUMER, tenantId, source, id) : null);
  // A whole event needs no attributes, and version 1 took one whatever its headers said.
  if (isOurEvent(data)) return { ...defaults, ...data, ...(event_id !== null && { event_id }) };

  const fault = attributeFault(attributes);
  if (fault) return fault;
  const event: Fields = {
    ...defaults,
    event_type: isEventType(type as string) ? type : `custom.${type as string}`,
    ...sortData(fields),
    event_id,
    cloudevent: attributes,
  };
  return event.unit_type == null && event.unit_id == null ? NO_UNIT : event;
}
