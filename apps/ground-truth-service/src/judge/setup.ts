import { derivedUuid } from '@assay/events';
import { canonicalJson } from '@assay/platform';
import type { Dataset } from '../datasets/dataset.entity';
import type { Brief } from './model/judgement';

export const briefOf = ({ rubric, judge }: Dataset): Brief => ({
  rubric: rubric ?? [],
  ...(judge?.instructions && { instructions: judge.instructions }),
});

/** Names one judge: a model, with a dataset's instructions and rubric. Figures are kept under it. */
export const setupOf = (model: string, dataset: Dataset): string =>
  derivedUuid(model, canonicalJson(briefOf(dataset)));

export const judgesProduction = ({ judge }: Dataset): boolean => (judge?.sampleRate ?? 0) > 0;
