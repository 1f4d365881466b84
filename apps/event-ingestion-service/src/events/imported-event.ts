import { derivedUuid } from '@assay/events';
import { parseTimestamp } from '@assay/platform';
import { nestsTooDeep } from '../intake/event-fields';
import { isObject, stringifyExactly } from '../intake/exact-json';

type Fields = Record<string, unknown>;

/**
 * An exported event as it was first sent: with its unknown fields back at the top, and without what
 * the service added. In anyone else's event, fields of those names are the sender's own.
 */
function asSent(given: Fields): Fields {
  if (!('received_at' in given && 'sent_by' in given)) return given;
  const { received_at, sent_by, flags, extra, ...fields } = given;
  return extra == null || isObject(extra) ? { ...extra, ...fields } : { ...fields, extra };
}

/** Without the order of keys, and without nulls, which not every file format keeps. */
function contentOf(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(contentOf);
  if (!isObject(value)) return value;
  const names = Object.keys(value).filter((name) => value[name] !== null);
  return Object.fromEntries(names.sort().map((name) => [name, contentOf(value[name])]));
}

/** Stored events hold these ids. If the recipe changed, a repeated import would store them again. */
function idFromContent(event: Fields): string | undefined {
  const time = parseTimestamp(typeof event.timestamp === 'string' ? event.timestamp : '');
  if ('error' in time || Object.values(event).some((value) => nestsTooDeep(value)))
    return undefined;
  const timestamp = time.utc.replace(/(?:\.0+|(\.\d*[1-9])0*)Z$/, '$1Z');
  return derivedUuid('import', stringifyExactly(contentOf({ ...event, timestamp })));
}

/** What intake gets for an imported event. It has the same id each time that it is imported. */
export function importedEvent(given: unknown): unknown {
  if (!isObject(given)) return given;
  const event = asSent(given);
  return event.event_id == null ? { ...event, event_id: idFromContent(event) } : event;
}
