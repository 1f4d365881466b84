import { isUuid } from '@assay/config-validation';
import {
  isEventType,
  MAX_UNIT_ID_LENGTH,
  STANDARD_EVENT_TYPES,
  UNIT_TYPES,
  unitKey,
  type UnitReference,
  type UnitType,
} from '@assay/events';
import { MAX_DEPTH, parseTimestamp } from '@assay/platform';
import { isObject, numberOf } from './exact-json';

/** One reason for which an event is refused. */
export interface Fault {
  /** `missing_<field>`, `invalid_<field>`, `payload_too_large` or `rate_limited`. */
  code: string;
  field: string;
  message: string;
}

export const MAX_EXPERIMENTS = 100;
export const MAX_METRICS = 200;
export const MAX_EVENT_LINKS = 10;
const MAX_METRIC_NAME_LENGTH = 200;

type Rule = (value: unknown) => string | undefined;

export function nestsTooDeep(value: unknown, depth = 1): boolean {
  if (!isObject(value) && !Array.isArray(value)) return false;
  return depth > MAX_DEPTH || Object.values(value).some((child) => nestsTooDeep(child, depth + 1));
}

export const TOO_DEEP = `must not be nested more than ${MAX_DEPTH} levels deep`;

const uuid: Rule = (value) => (isUuid(value) ? undefined : 'must be a UUID');

const object: Rule = (value) => {
  if (!isObject(value)) return 'must be an object';
  return nestsTooDeep(value) ? TOO_DEEP : undefined;
};

const metrics: Rule = (value) => {
  if (!isObject(value)) return 'must be an object';
  const names = Object.keys(value);
  if (names.length > MAX_METRICS) return `must have at most ${MAX_METRICS} entries`;
  if (names.some((name) => name.length > MAX_METRIC_NAME_LENGTH))
    return `must have names of at most ${MAX_METRIC_NAME_LENGTH} characters`;
  const bad = names.find((name) => value[name] !== null && !Number.isFinite(numberOf(value[name])));
  return bad === undefined ? undefined : `must be finite numbers, and "${bad}" is not`;
};

const REQUIRED = {
  event_type: (value) =>
    typeof value === 'string' && isEventType(value)
      ? undefined
      : `must be "custom." and a name, in at most 200 characters, or one of: ${STANDARD_EVENT_TYPES.join(', ')}`,
  unit_type: (value) =>
    UNIT_TYPES.includes(value as UnitType) ? undefined : `must be one of: ${UNIT_TYPES.join(', ')}`,
  unit_id: (value) =>
    typeof value === 'string' && value !== '' && value.length <= MAX_UNIT_ID_LENGTH
      ? undefined
      : `must be a string of 1 to ${MAX_UNIT_ID_LENGTH} characters`,
  timestamp: (value) => {
    const parsed = parseTimestamp(typeof value === 'string' ? value : '');
    return 'error' in parsed ? parsed.error : undefined;
  },
} satisfies Record<string, Rule>;

const OPTIONAL: Record<string, Rule> = {
  event_id: uuid,
  experiments: (value) => {
    if (!Array.isArray(value) || !value.every(isObject)) return 'must be an array of objects';
    if (value.length > MAX_EXPERIMENTS) return `must have at most ${MAX_EXPERIMENTS} items`;
    return nestsTooDeep(value) ? TOO_DEEP : undefined;
  },
  context: object,
  metrics,
  payload: object,
};

const RULES = Object.entries({ ...REQUIRED, ...OPTIONAL });
export const KNOWN_FIELDS: ReadonlySet<string> = new Set(RULES.map(([name]) => name));

function check(
  faults: Fault[],
  name: string,
  value: unknown,
  rule: Rule,
  required: boolean,
  prefix = '',
): void {
  const error = value == null ? required && 'is required' : rule(value);
  if (error)
    faults.push({
      code: `${value == null ? 'missing' : 'invalid'}_${name}`,
      field: prefix + name,
      message: `${prefix}${name} ${error}`,
    });
}

/** Plain functions rather than class-validator, which would cost more than storing the event. */
export function fieldFaults(event: Record<string, unknown>): Fault[] {
  const faults: Fault[] = [];
  for (const [name, rule] of RULES) check(faults, name, event[name], rule, name in REQUIRED);
  if (Array.isArray(event.experiments) && !faults.some(({ field }) => field === 'experiments')) {
    (event.experiments as Record<string, unknown>[]).forEach((reference, index) => {
      for (const name of ['experiment_id', 'variant_id'])
        check(faults, name, reference[name], uuid, true, `experiments[${index}].`);
    });
  }
  return faults;
}

export const isUnit = (value: unknown): value is UnitReference =>
  isObject(value) && !REQUIRED.unit_type(value.unit_type) && !REQUIRED.unit_id(value.unit_id);

/**
 * The other units that `links` names, or `undefined` if it is no short list of units. Version 1
 * took a field of that name whatever it held, so it is no reason to refuse an event.
 */
export function readLinks(links: unknown, own: UnitReference): UnitReference[] | undefined {
  if (!Array.isArray(links) || links.length > MAX_EVENT_LINKS || !links.every(isUnit))
    return undefined;
  const units = new Map(
    links.map(({ unit_type, unit_id }) => [
      unitKey({ unit_type, unit_id }),
      { unit_type, unit_id },
    ]),
  );
  units.delete(unitKey(own));
  return [...units.values()];
}
