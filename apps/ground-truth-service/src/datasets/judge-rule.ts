import type { FieldError } from '@assay/problem-details';
import type { Dataset } from './dataset.entity';

/** What keeps a dataset's settings from going together, once a change has been applied to them. */
export function judgeErrors({ judge, rubric, capture }: Dataset): FieldError[] {
  if (!judge) return [];
  const errors: FieldError[] = [];
  if (!rubric?.length)
    errors.push({ field: 'rubric', error: 'is required while the dataset has a judge' });
  const captured = capture?.sampleRate ?? 0;
  if (judge.sampleRate > 0 && judge.sampleRate < captured)
    errors.push({
      field: 'judge.sampleRate',
      error: `must be 0, or at least capture.sampleRate (${captured}), because experts review a part of what is judged`,
    });
  return errors;
}
