// How CloudEvents travel. Each mode is read into the JSON format, which `fromCloudEvent` translates.
import { isUtf8 } from 'node:buffer';
import type { IncomingHttpHeaders } from 'node:http';
import type { Received } from '@assay/events';
import { decodeUtf8, mendText } from '@assay/platform';
import { isObject } from '../intake/exact-json';
import { isOurEvent, parse, readData } from './from-cloud-event';

export const STRUCTURED_TYPE = 'application/cloudevents+json';

export type Mode = 'binary' | 'structured' | 'batch';

function modeOf(contentType: string | undefined, specVersion: unknown): Mode | undefined {
  const match = /^application\/cloudevents(-batch)?/i.exec(contentType ?? '');
  if (match) return match[1] ? 'batch' : 'structured';
  return specVersion === undefined ? undefined : 'binary';
}

function attributesIn(
  headers: IncomingHttpHeaders,
  prefix: string,
  decode: (value: string) => string,
): Record<string, string> {
  return Object.fromEntries(
    Object.entries(headers)
      .filter(([name]) => name.startsWith(prefix))
      .map(([name, value]) => [mendText(name.slice(3)), mendText(decode(String(value)))]),
  );
}

function binary(
  attributes: Record<string, string>,
  datacontenttype: string | undefined,
  body: Buffer,
): object {
  // The body is the data as it is, whatever a header of one of these names may say.
  const { data_base64, datacontentencoding, ...rest } = attributes;
  return { ...rest, data: readData(body, datacontenttype) };
}

/** The binding percent-encodes. The SDK for JavaScript does not, so what cannot be decoded stays. */
function decodeHeader(value: string): string {
  const bytes = Buffer.from(value, 'latin1');
  const text = isUtf8(bytes) ? bytes.toString() : value;
  const unquoted = /^"(.*)"$/s.exec(text)?.[1]?.replace(/\\(.)/gs, '$1') ?? text;
  try {
    return decodeURIComponent(unquoted);
  } catch {
    return unquoted;
  }
}

export const httpModeOf = (headers: IncomingHttpHeaders): Mode | undefined =>
  modeOf(headers['content-type'], headers['ce-specversion']);

export const readHttpBinary = (headers: IncomingHttpHeaders, body: Buffer): object =>
  binary(attributesIn(headers, 'ce-', decodeHeader), headers['content-type'], body);

export type KafkaContent = { batch: unknown[] } | { single: unknown; isCloudEvent: boolean };

/** Throws if it should be JSON and is not. */
export function readKafkaMessage({ headers, value }: Received): KafkaContent {
  const contentType = headers['content-type'];
  const mode = modeOf(contentType, headers.ce_specversion);
  if (mode === 'binary') {
    const attributes = attributesIn(headers, 'ce_', (text) => text);
    return { single: binary(attributes, contentType, value), isCloudEvent: true };
  }
  const single = parse(decodeUtf8(value));
  if (mode === 'batch' && Array.isArray(single)) return { batch: single };
  // Known by its content too, since the older API of the SDK for Python does not label it.
  const isLabelled = mode !== undefined || (isObject(single) && 'specversion' in single);
  return { single, isCloudEvent: isLabelled && !isOurEvent(single) };
}
