// A row becomes JSON text, and never an object on the way, so that its numbers keep every digit.
import type { Row } from '@assay/files';
import { messageOf } from '@assay/problem-details';

const required = { required: true };
export const COLUMNS = {
  event_id: {},
  event_type: required,
  unit_type: required,
  unit_id: required,
  timestamp: required,
  experiments: {},
  context: {},
  metrics: {},
  payload: {},
  links: {},
  // Those of an export, which the service knows by the last two.
  flags: {},
  extra: {},
  received_at: {},
  sent_by: {},
};

type Field = keyof typeof COLUMNS;
type EventRow = Row<Field>;

/** A column for one key of an object, such as `metrics.latency_ms`. */
export const KEY_COLUMN = /^(metrics|context|payload)\.(.+)$/i;

const ISO_TIME = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?(Z|[+-]\d\d:\d\d)$/;
const HAS_OFFSET = /\d:\d\d.*(Z|UTC|[+-]\d\d:?(\d\d)?)$/i;
const JSON_NUMBER = /^-?(0|[1-9]\d*)(\.\d+)?(e[+-]?\d+)?$/i;

const quoted = (text: string | undefined) => text && JSON.stringify(text);

function unitId(row: EventRow): string | undefined {
  if (row.isTyped && typeof row.value('unit_id') === 'string' && row.json('unit_id')?.[0] === '"')
    return row.json('unit_id');
  const id = row.text('unit_id');
  if (id && /^\d([.,]\d+)?e\+\d+$/i.test(id))
    throw row.error('unit_id', `${id} is a number that has lost digits: save the column as text`);
  return quoted(id);
}

function timestamp(row: EventRow, knowsZone: boolean): string | undefined {
  const text = row.text('timestamp');
  if (text === undefined || ISO_TIME.test(text)) return quoted(text);
  const time = (row.date('timestamp') as Date).toISOString();
  if (!knowsZone && !HAS_OFFSET.test(text))
    throw row.error('timestamp', `"${text}" has no UTC offset: give --time-zone, such as UTC`);
  const micros = /:\d\d[.,]\d{3}(\d{1,3})/.exec(text)?.[1];
  return quoted(micros ? time.replace('Z', `${micros}Z`) : time.replace('.000', ''));
}

/** As it stands in JSON, or written as JSON in a cell. Other text is for the service to judge. */
function structured(row: EventRow, field: Field): string | undefined {
  if (typeof row.value(field) !== 'string') return row.json(field);
  const text = row.text(field);
  if (text === undefined || !/^[[{]/.test(text)) return quoted(text);
  try {
    JSON.parse(text);
    return text;
  } catch (error) {
    throw row.error(field, `cannot be read as JSON: ${messageOf(error)}`);
  }
}

function metric(row: EventRow, header: string, json: string): string {
  if (!json.startsWith('"')) return json;
  const text = (JSON.parse(json) as string).trim();
  if (JSON_NUMBER.test(text)) return text;
  if (/^nan$/i.test(text)) return 'null';
  throw row.errorUnder(header, `${json} is not a number: write it like -1234.5`);
}

/** What is no object stays as it is, and the service refuses it. */
function withMember(object: string | undefined, name: string, json: string): string {
  const member = `${JSON.stringify(name)}:${json}`;
  if (object === undefined || /^(null|\{\s*\})$/.test(object)) return `{${member}}`;
  return object.startsWith('{') ? `${object.slice(0, -1)},${member}}` : object;
}

/** The row's event as JSON. `knowsZone` is whether a time without a UTC offset can be placed. */
export function eventOfRow(row: EventRow, knowsZone: boolean): string {
  const fields = new Map<string, string | undefined>();
  for (const field of ['event_id', 'event_type', 'unit_type'] as const)
    fields.set(field, quoted(row.text(field)));
  fields.set('unit_id', unitId(row)).set('timestamp', timestamp(row, knowsZone));
  for (const field of ['experiments', 'context', 'metrics', 'payload', 'links', 'extra'] as const)
    fields.set(field, structured(row, field));
  for (const field of ['flags', 'received_at', 'sent_by'] as const)
    fields.set(field, row.json(field));

  for (const [header, json] of row.othersAsJson()) {
    const [, prefix, key = ''] = KEY_COLUMN.exec(header) ?? [];
    const field = prefix?.toLowerCase();
    if (field === undefined) fields.set(header, json);
    else {
      const value = field === 'metrics' ? metric(row, header, json) : json;
      fields.set(field, withMember(fields.get(field), key, value));
    }
  }
  const members = [...fields].flatMap(([name, json]) =>
    json ? `${JSON.stringify(name)}:${json}` : [],
  );
  return `{${members.join()}}`;
}
