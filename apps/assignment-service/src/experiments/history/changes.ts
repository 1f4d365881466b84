import { type AuditRecord, changesBetween, type Write } from '@assay/platform';
import { definitionOf } from '../experiment-view';
import type { Experiment } from '../experiment.entity';
import type { Action, Change, HistoryEntry } from './history-entry.entity';

export type HistoryRecord = AuditRecord<Omit<HistoryEntry, 'id' | 'at' | 'actor'>>;

function flatten(experiment: Experiment): object {
  const { variants, segments, cuped, ...fields } = definitionOf(experiment);
  const variantFields = variants.flatMap(({ id, name, ...own }) =>
    Object.entries(own).map(([field, value]) => [`variants.${name}.${field}`, value] as const),
  );
  // An option that is not in use is not worth an entry when the experiment is created.
  const options = { ...(segments.length > 0 && { segments }), ...(cuped && { cuped }) };
  return { ...fields, ...options, ...Object.fromEntries(variantFields) };
}

export function changesOf(before: Experiment | undefined, after: Experiment): Change[] {
  const changes = changesBetween(before && flatten(before), flatten(after)) ?? {};
  return Object.entries(changes).map(([field, change]) => ({ field, ...change }));
}

export function recordHistory(
  write: Write,
  { key, name }: Experiment,
  entry: { action: Action; changes: Change[]; reason?: string },
): Promise<void> {
  const details = { ...entry, experimentKey: key };
  return write.audit({
    action: `experiment.${entry.action}`,
    subjectId: name,
    details,
  } satisfies HistoryRecord);
}
