// Which scores a run has, which way each is better, and what a missing output counts as.
import { quote } from '@assay/files';
import { invalid } from '@assay/problem-details';
import type { Rubric } from '../rubric/rubric';
import { guessDirection } from './direction-guess';

export const SOURCES = ['answers', 'judge', 'file'] as const;
export const DIRECTIONS = ['higher', 'lower'] as const;
export type Direction = (typeof DIRECTIONS)[number];

export interface ScoreSpec {
  name: string;
  source: (typeof SOURCES)[number];
  /** Which way is better. Null if nobody has said, and it is guessed from the name. */
  direction: Direction | null;
  /** The lowest value that it can have, if that is known. */
  floor: number | null;
  /** The highest, which only a rubric tells. */
  ceiling?: number;
}

export interface ScoreOptions {
  higherIsBetter: string[];
  lowerIsBetter: string[];
  ignore: string[];
}

export const JUDGE_PREFIX = 'judge.';

/** Their zeros are stored, since an item without an answer has no score even if it is missing. */
export const TEXT_SCORES: ScoreSpec[] = ['exact', 'f1'].map((name) => ({
  name,
  source: 'answers',
  direction: 'higher',
  floor: null,
}));

/** A choice has no number. */
export const judgeScoresOf = (rubric: Rubric): ScoreSpec[] =>
  rubric
    .filter(({ kind }) => kind !== 'choice')
    .map(({ name, min = 0, max = 1 }) => ({
      name: JUDGE_PREFIX + name,
      source: 'judge',
      direction: null,
      floor: min,
      ceiling: max,
    }));

export const directionOf = ({ name, direction }: ScoreSpec): Direction =>
  direction ?? guessDirection(name).direction;

export const isDirectionInDoubt = ({ name, direction }: ScoreSpec): boolean =>
  direction === null && !guessDirection(name).isPlain;

/**
 * What a missing output counts as: the worst end of the scale. A latency has no worst value, and
 * zero would reward a run for failing. So there a missing output has no value.
 */
export const fillOf = (spec: ScoreSpec): number | null =>
  directionOf(spec) === 'higher' ? spec.floor : (spec.ceiling ?? null);

export const guessAbout = (spec: ScoreSpec): string =>
  `${quote(spec.name)} is taken to be better when ${directionOf(spec)}, which is a guess from its name. Settle it with the option higherIsBetter or lowerIsBetter.`;

/** The scores, with the directions that the caller has named. */
export function withDirections(specs: ScoreSpec[], options: ScoreOptions): ScoreSpec[] {
  const { higherIsBetter, lowerIsBetter } = options;
  const open = specs.filter(({ source }) => source !== 'answers').map(({ name }) => name);
  for (const name of [...higherIsBetter, ...lowerIsBetter]) {
    if (!open.includes(name))
      throw invalid(
        `There is no score ${quote(name)} to give a direction. There are: ${open.map(quote).join(', ') || 'none'}`,
      );
    if (higherIsBetter.includes(name) && lowerIsBetter.includes(name))
      throw invalid(`${quote(name)} cannot be better both when higher and when lower`);
  }
  return specs.map((spec) => {
    if (higherIsBetter.includes(spec.name)) return { ...spec, direction: 'higher' };
    return lowerIsBetter.includes(spec.name) ? { ...spec, direction: 'lower' } : spec;
  });
}

/** Beyond this share, the items without a value could hide a fall. */
const MAX_UNSCORED = 0.1;

export const isTooMany = (unscored: number, whole: number): boolean =>
  unscored > MAX_UNSCORED * whole;

export const JUDGE_STATUSES = ['pending', 'done', 'failed'] as const;

export function judgeStatusOf(
  counts: Record<'items' | 'missing' | 'pending' | 'failed', number>,
): (typeof JUDGE_STATUSES)[number] {
  if (counts.pending > 0) return 'pending';
  return isTooMany(counts.failed, counts.items - counts.missing) ? 'failed' : 'done';
}
