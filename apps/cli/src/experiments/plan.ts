import { isDeepStrictEqual } from 'node:util';
import type { JsonObject } from '@assay/config-validation';
import type { Api } from '../api';
import { differences, show } from './differences';
import type { Experiment } from './experiments-file';
import type { PromptPlanner } from './prompt-plan';

/** What applying one experiment would change, and how to do it. */
export interface Plan {
  name: string;
  action: 'create' | 'update' | 'unchanged';
  differences: string[];
  carryOut(): Promise<unknown>;
}

const PATH = '/api/v1/experiments';

/**
 * The file says how an experiment should be, so what it leaves out goes back to its default. Not so
 * `status`, `winner`, `analysis_start` and `disabled`: they record what happened while it ran.
 */
const DEFAULTS = {
  description: null,
  start_at: null,
  end_at: null,
  traffic: 1,
  targeting: null,
  layer: null,
  metrics: [],
  auto_pause: false,
  exposure_event_type: null,
  segments: [],
  cuped: false,
};

/** An older service would refuse the fields that it does not know. */
const defaultsFor = (current: Experiment) =>
  Object.fromEntries(Object.entries(DEFAULTS).filter(([field]) => field in current));

const TRANSITIONS: Record<string, string> = {
  'draft active': 'activate',
  'paused active': 'activate',
  'active paused': 'pause',
  'active completed': 'complete',
  'paused completed': 'complete',
};

/** So that no change is made to another version than the one whose differences were shown. */
const asSeen = ({ etag }: Experiment): Record<string, string> => (etag ? { 'if-match': etag } : {});

const namesOf = ({ variants }: Experiment) => variants?.map((variant) => variant.name) ?? [];

/** A dry run of the completion would not see the variants that the same file adds or disables. */
function checkWinner(winner: unknown, result: Experiment): void {
  if (!('winner' in result)) throw new Error('winner: this version of the service has no winners');
  const names = result.variants?.filter(({ disabled }) => !disabled).map(({ name }) => name) ?? [];
  if (!names.some((name) => name === winner))
    throw new Error(`winner: must be one of: ${names.join(', ')}`);
}

/** What a change to a running variant's config means for the results. */
function analysisNotes(current: Experiment, wanted: Experiment, result: Experiment): string[] {
  const isRunning = current.status === 'active' || current.status === 'paused';
  const changed = (current.variants ?? []).filter(
    ({ name, config, disabled }) =>
      !disabled &&
      !isDeepStrictEqual(config, result.variants?.find((each) => each.name === name)?.config),
  );
  if (!isRunning || changed.length === 0 || !('analysis_start' in current)) return [];
  const cause = `the config of ${changed.map(({ name }) => name).join(' and ')} changes`;
  return [
    wanted.analysis_start === undefined
      ? `analysis_start: ${show(current.analysis_start)} → now (${cause}, so the analysis restarts)`
      : `note: ${cause}, but the file sets analysis_start, so the analysis does not restart`,
  ];
}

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
  // Only a completed experiment takes a winner, so it goes with the completion.
  const { winner, ...withoutWinner } = fields;
  const completion = transition === 'complete' && winner != null ? { winner } : undefined;
  const change = {
    ...defaultsFor(current),
    ...(completion ? withoutWinner : fields),
    variants: [...variants, ...removals],
  };
  // The service works out the result, so that its defaults and spellings are not repeated here.
  const result = await api.send<Experiment>(
    'PATCH',
    `${path}?dry_run=true`,
    change,
    asSeen(current),
  );
  if (show(namesOf(result)) !== show(kept)) {
    throw new Error(
      `variants: their order decides their buckets and cannot change; list them as ${namesOf(result).join(', ')}`,
    );
  }

  if (completion) checkWinner(winner, result);

  // A restart is dated by the real write, so the dry run's date is not shown.
  const { analysis_start } = wanted.analysis_start === undefined ? current : result;
  const found = [
    ...differences(current, { ...result, status, analysis_start, ...completion }),
    ...analysisNotes(current, wanted, result),
  ];
  const carryOut = async () => {
    const saved = await api.send<Experiment>('PATCH', path, change, asSeen(current));
    if (transition) await api.send('POST', `${path}/${transition}`, completion, asSeen(saved));
  };
  return { name, action: found.length > 0 ? 'update' : 'unchanged', differences: found, carryOut };
}

async function planCreation(api: Api, wanted: Experiment): Promise<Plan> {
  const { created_at, updated_at, etag, ...body } = wanted;
  const result = await api.send<Experiment>('POST', `${PATH}?dry_run=true`, body);
  return {
    name: wanted.name,
    action: 'create',
    differences: differences(undefined, result),
    carryOut: () => api.send('POST', PATH, body),
  };
}

/** Has the service check the change without storing it. Throws if it would be refused. */
export async function plan(api: Api, wanted: Experiment, planner: PromptPlanner): Promise<Plan> {
  const current = await api.find<Experiment>(`${PATH}/${encodeURIComponent(wanted.name)}`);
  const prompts = await planner.plan(wanted, current);
  const own = await (current
    ? planUpdate(api, current, prompts.experiment)
    : planCreation(api, prompts.experiment));
  return {
    ...own,
    differences: [...own.differences, ...prompts.differences],
    carryOut: async () => {
      // First, so that no unit is given an id with nothing behind it.
      await prompts.carryOut();
      await own.carryOut();
    },
  };
}
