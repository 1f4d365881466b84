import { BooleanField, EnumField } from '@assay/platform';
import type { FieldError } from '@assay/problem-details';
import { IdField } from '../api/fields';

const optional = true;
const ID_FIELDS = { user: 'userId', org_unit: 'orgUnitId', dynamic_group: 'groupId' } as const;
export const MAX_TARGETS = 1000;

export class Target {
  @EnumField(Object.keys(ID_FIELDS)) kind!: keyof typeof ID_FIELDS;
  @IdField({ optional }) userId?: string;
  @IdField({ optional }) orgUnitId?: string;
  @BooleanField({ optional, description: 'For an org unit. Defaults to false.' })
  includeDescendants?: boolean;
  @IdField({ optional }) groupId?: string;
}

export const idOf = (target: Target): string => target[ID_FIELDS[target.kind]] ?? '';

/** Each kind takes its own id and no other. */
export function targetErrors(targets: Target[], path: string): FieldError[] {
  return targets.flatMap((target, index) => {
    const { kind } = target;
    const allowed = ['kind', ID_FIELDS[kind], kind === 'org_unit' && 'includeDescendants'];
    const at = (name: string) => `${path}[${index}].${name}`;
    const errors = Object.keys(target)
      .filter((name) => !allowed.includes(name))
      .map((name) => ({ field: at(name), error: `does not belong to a ${kind} target` }));
    return idOf(target) ? errors : [{ field: at(ID_FIELDS[kind]), error: 'required' }, ...errors];
  });
}

/** A target is known by its kind and id, so adding one that is there already replaces it. */
export function changeTargets(targets: Target[], add: Target[], remove: Target[]): Target[] {
  const keyOf = (target: Target) => `${target.kind} ${idOf(target)}`;
  const removed = new Set(remove.map(keyOf));
  const kept = targets.filter((target) => !removed.has(keyOf(target)));
  return [...new Map([...kept, ...add].map((target) => [keyOf(target), target])).values()];
}
