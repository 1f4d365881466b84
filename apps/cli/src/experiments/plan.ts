import { isDeepStrictEqual } from 'node:util';
import type { JsonObject } from '@assay/config-validation';
import type { Api } from '../api';

export interface Experiment extends JsonObject {
  name: string;
  id?: string;
  status?: string;
  etag?: string;
  variants?: (JsonObject & { name: string })[];
}

/** What applying one experiment would change, and how to do it. */
export interface Plan {
  name: string;
  action: 'create' | 'update' | 'unchanged';
  differences: string[];
  carryOut(): Promise<unknown>;
}

const PATH = '/api/v1/experiments';

/** The file says how an experiment should be, so what it leaves out goes back to its default. */
const DEFAULTS = {
  description: null,
  start_at: null,
  end_at: null,
  traffic: 1,
  targeting: null,
  layer: null,
  metrics: [],
  auto_pause: false,
};

const TRANSITIONS: Record<string, string> = {
  'draft active': 'activate',
  'paused active': 'activate',
  'active paused': 'pause',
  'active completed': 'complete',
  'paused completed': 'complete',
};

function fieldsOf({
  id,
  name,
  variants = [],
  created_at,
  updated_at,
  etag,
  ...fields
}: Experiment): JsonObject {
  for (const { name, allocation, config } of variants)
    Object.assign(fields, { [`${name}.allocation`]: allocation, [`${name}.config`]: config });
  return fields;
}

function differences(before: JsonObject, after: JsonObject): string[] {
  const show = (value: unknown) => JSON.stringify(value ?? null);
  return Object.keys({ ...before, ...after })
    .filter((field) => !isDeepStrictEqual(before[field] ?? null, after[field] ?? null))
    .map(
      (field) =>
        `${field}: ${field in before ? `${show(before[field])} → ` : ''}${show(after[field])}`,
    );
}

/** So that no change is made to another version than the one whose differences were shown. */
const asSeen = ({ etag }: Experiment): Record<string, string> => (etag ? { 'if-match': etag } : {});

const namesOf = ({ variants }: Experiment) => variants?.map((variant) => variant.name) ?? [];

async function planUpdate(api: Api, current: Experiment, wanted: Experiment): Promise<Plan> {
  const {
    id = current.id,
    name,
    status = current.status,
    created_at,
    updated_at,
    etag,
    variants,
    ...fields
  } = wanted;
  const path = `${PATH}/${encodeURIComponent(name)}`;
  if (String(id).toLowerCase() !== current.id)
    throw new Error(`id: is ${String(current.id)}, and cannot be changed`);
  const move = `${String(current.status)} ${String(status)}`;
  const transition = TRANSITIONS[move];
  if (status !== current.status && !transition)
    throw new Error(`status: cannot go from ${move.replace(' ', ' to ')}`);
  if (!Array.isArray(variants)) throw new Error('variants: must be a list');

  const kept = variants.map((variant) => (Object(variant) as JsonObject).name);
  const removals = namesOf(current)
    .filter((known) => !kept.includes(known))
    .map((gone) => ({ name: gone, remove: true }));
  const change = { ...DEFAULTS, ...fields, variants: [...variants, ...removals] };
  // The service works out the result, so that its defaults and spellings are not repeated here.
  const result = await api.send<Experiment>(
    'PATCH',
    `${path}?dry_run=true`,
    change,
    asSeen(current),
  );
  if (!isDeepStrictEqual(namesOf(result), kept)) {
    throw new Error(
      `variants: their order decides their buckets and cannot change; list them as ${namesOf(result).join(', ')}`,
    );
  }

  const found = differences(fieldsOf(current), fieldsOf({ ...result, status }));
  const carryOut = async () => {
    const saved = await api.send<Experiment>('PATCH', path, change, asSeen(current));
    if (transition) await api.send('POST', `${path}/${transition}`, undefined, asSeen(saved));
  };
  return { name, action: found.length > 0 ? 'update' : 'unchanged', differences: found, carryOut };
}

/** Has the service check the change without storing it. Throws if it would be refused. */
export async function plan(api: Api, wanted: Experiment): Promise<Plan> {
  const current = await api.find<Experiment>(`${PATH}/${encodeURIComponent(wanted.name)}`);
  if (current) return planUpdate(api, current, wanted);
  const { created_at, updated_at, etag, ...body } = wanted;
  const result = await api.send<Experiment>('POST', `${PATH}?dry_run=true`, body);
  return {
    name: wanted.name,
    action: 'create',
    differences: differences({}, fieldsOf(result)),
    carryOut: () => api.send('POST', PATH, body),
  };
}
