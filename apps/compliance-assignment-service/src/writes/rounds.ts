import type { Clock } from '@assay/platform';
import type { Write, Writes } from './writes';

const REST_MS = 10_000;

/** Gives each tenant one turn at a background job, whatever happens in the others' turns. */
export class Rounds {
  private readonly restsUntil = new Map<string, number>();

  constructor(
    private readonly writes: Writes,
    private readonly clock: Clock,
  ) {}

  /**
   * Says whether any tenant had a turn. One whose work throws sits out the next rounds: retried at
   * once, it would end each of them before those behind it were served.
   */
  async serve<T extends { tenantId: string }>(
    waiting: T[],
    work: (write: Write, turn: T) => Promise<void>,
  ): Promise<boolean> {
    for (const [tenantId, until] of this.restsUntil)
      if (until <= this.clock.nowMs()) this.restsUntil.delete(tenantId);

    const turns = waiting.filter(({ tenantId }) => !this.restsUntil.has(tenantId));
    const failures: unknown[] = [];
    for (const turn of turns) {
      try {
        await this.writes.runUnlessBusy(turn.tenantId, (write) => work(write, turn));
      } catch (error) {
        this.restsUntil.set(turn.tenantId, this.clock.nowMs() + REST_MS);
        failures.push(error);
      }
    }
    if (failures.length > 0) throw failures[0];
    return turns.length > 0;
  }
}
