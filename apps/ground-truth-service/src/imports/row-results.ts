import { hash } from 'node:crypto';
import type { Content } from '../items/item';

/**
 * `reopened`: updated, and so no longer approved. `repeat`: of an earlier row in a file that
 * revises. `id taken`: a duplicate whose id belongs to another question.
 */
export type RowResult = 'imported' | 'updated' | 'reopened' | 'duplicate' | 'repeat' | 'id taken';

/** Bounds an import's memory. Beyond it, an id that repeats in a later batch goes unnoticed. */
const MAX_REMEMBERED = 1_000_000;

const digest = (text: string, digits: number): number =>
  parseInt(hash('sha1', text).slice(0, digits), 16);

/**
 * The rows of a file so far, where the database cannot tell: a dry run rolls each batch back, and
 * an update must not let a row revise an earlier one.
 */
export class EarlierRows {
  private readonly questions = new Map<number, number>();

  /** Whether an earlier row with the item's id had its question. Nothing if none had that id. */
  hadQuestion({ id, question }: Content): boolean | undefined {
    const earlier = this.questions.get(digest(id, 13));
    return earlier === undefined ? undefined : earlier === digest(question, 7);
  }

  add({ id, question }: Content): void {
    if (this.questions.size < MAX_REMEMBERED)
      this.questions.set(digest(id, 13), digest(question, 7));
  }
}
