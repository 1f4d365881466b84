import type { Score } from '../rubric/rubric';

export const LEVELS = ['nominal', 'interval'] as const;
export type Level = (typeof LEVELS)[number];

/** Values, and the sum of the distances between them over all ordered pairs. */
interface Pool {
  count: number;
  distances: number;
  add(value: Score): void;
}

/** Two values are at a distance of 1 unless they are equal. */
class NominalPool implements Pool {
  count = 0;
  distances = 0;
  private readonly seen = new Map<Score, number>();

  add(value: Score): void {
    const equal = this.seen.get(value) ?? 0;
    this.distances += 2 * (this.count++ - equal);
    this.seen.set(value, equal + 1);
  }
}

/** The distance is the squared difference. Welford's update keeps it exact far from zero. */
class IntervalPool implements Pool {
  count = 0;
  private mean = 0;
  private squares = 0;

  get distances(): number {
    return 2 * this.count * this.squares;
  }

  add(value: Score): void {
    const step = Number(value) - this.mean;
    this.mean += step / ++this.count;
    this.squares += step * (Number(value) - this.mean);
  }
}

const POOLS = { nominal: NominalPool, interval: IntervalPool };

/**
 * Krippendorff's alpha, one item at a time: one minus the disagreement within items, over the
 * disagreement among all of their scores.
 */
export class Alpha {
  /** Those with at least two scores. The others say nothing about agreement. */
  items = 0;
  private within = 0;
  private readonly all: Pool;

  constructor(readonly level: Level) {
    this.all = new POOLS[level]();
  }

  addItem(scores: Score[]): void {
    if (scores.length < 2) return;
    const item = new POOLS[this.level]();
    for (const score of scores) {
      item.add(score);
      this.all.add(score);
    }
    this.within += item.distances / (scores.length - 1);
    this.items++;
  }

  /** `null` while all scores are the same, when agreement cannot be told from chance. */
  get value(): number | null {
    const { count, distances } = this.all;
    return distances > 0 ? 1 - ((count - 1) * this.within) / distances : null;
  }
}
