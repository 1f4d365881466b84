import { withDeadline } from '../deadline';
import { isDatabaseOutage } from './outage';

interface Waiting<Item, Result> {
  item: Item;
  resolve(result: Result): void;
  reject(error: unknown): void;
}

export interface BatcherOptions<Item, Result> {
  /** Writes the items together, and gives their results in the same order. */
  write(items: Item[]): Promise<Result[]>;
  /** Writes under way at once. */
  concurrency: number;
  /** A write takes no more items once their weights reach this. */
  maxWeight: number;
  weigh?(item: Item): number;
  deadlineMs: number;
}

/**
 * Lets concurrent requests share a write, and so a commit. Nothing waits for a timer: a lone item
 * goes at once, and those that arrive during a write go together after it.
 */
export class WriteBatcher<Item, Result> {
  private readonly queue: Waiting<Item, Result>[] = [];
  private writers = 0;

  constructor(private readonly options: BatcherOptions<Item, Result>) {}

  add(item: Item): Promise<Result> {
    return new Promise((resolve, reject) => {
      this.queue.push({ item, resolve, reject });
      if (this.writers >= this.options.concurrency) return;
      this.writers++;
      // After this turn of the event loop, so that the requests read in it are all aboard.
      setImmediate(() => void this.writeUntilEmpty());
    });
  }

  private async writeUntilEmpty(): Promise<void> {
    while (this.queue.length > 0) await this.write(this.takeBatch());
    this.writers--;
  }

  private async write(batch: Waiting<Item, Result>[]): Promise<void> {
    const started = performance.now();
    try {
      const results = await withDeadline(
        this.options.write(batch.map(({ item }) => item)),
        this.options.deadlineMs,
      );
      batch.forEach((waiting, index) => waiting.resolve(results[index] as Result));
    } catch (error) {
      // Those queued behind a write that hung have waited as long, and would only hang in turn.
      const hung = performance.now() - started > this.options.deadlineMs / 2;
      if (hung || batch.length === 1 || isDatabaseOutage(error)) {
        for (const waiting of hung ? batch.concat(this.queue.splice(0)) : batch)
          waiting.reject(error);
        return;
      }
      // One item may be at fault, and the others are other callers'.
      await this.write(batch.splice(0, batch.length >> 1));
      await this.write(batch);
    }
  }

  private takeBatch(): Waiting<Item, Result>[] {
    let count = 0;
    let weight = 0;
    for (const { item } of this.queue) {
      if (weight >= this.options.maxWeight) break;
      weight += this.options.weigh?.(item) ?? 1;
      count++;
    }
    return this.queue.splice(0, count);
  }
}
