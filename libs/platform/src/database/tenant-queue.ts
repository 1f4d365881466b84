interface Waiter {
  tenantId: string;
  start(): void;
}

/** Runs a limited number of tasks at once, and only so many of them for any one tenant. */
export class TenantQueue {
  private readonly waiters: Waiter[] = [];
  private readonly running = new Map<string, number>();
  private total = 0;

  constructor(private readonly limits: { perTenant: number; total?: number }) {}

  /** How many tasks wait, of one tenant or of all. */
  waiting(tenantId?: string): number {
    return this.waiters.filter((waiter) => (tenantId ?? waiter.tenantId) === waiter.tenantId)
      .length;
  }

  /** Whether the tenant runs fewer tasks than it may. */
  isBelowShare(tenantId: string): boolean {
    return this.runningFor(tenantId) < this.limits.perTenant;
  }

  /** A tenant's tasks start in the order of their arrival. An aborted one leaves the queue. */
  async run<T>(tenantId: string, task: () => Promise<T>, signal?: AbortSignal): Promise<T> {
    await this.admission(tenantId, signal);
    try {
      return await task();
    } finally {
      this.count(tenantId, -1);
      this.startNext();
    }
  }

  private admission(tenantId: string, signal?: AbortSignal): Promise<void> {
    signal?.throwIfAborted();
    return new Promise((resolve, reject) => {
      const leave = () => {
        this.waiters.splice(this.waiters.indexOf(waiter), 1);
        reject(signal?.reason as Error);
      };
      const start = () => {
        signal?.removeEventListener('abort', leave);
        resolve();
      };
      const waiter = { tenantId, start };
      signal?.addEventListener('abort', leave);
      this.waiters.push(waiter);
      this.startNext();
    });
  }

  /** A free place goes to the tenant that holds the fewest, so a newcomer passes a long queue. */
  private startNext(): void {
    if (this.total >= (this.limits.total ?? Infinity)) return;
    const [next] = this.waiters
      .filter(({ tenantId }) => this.isBelowShare(tenantId))
      .sort((a, b) => this.runningFor(a.tenantId) - this.runningFor(b.tenantId));
    if (!next) return;
    this.waiters.splice(this.waiters.indexOf(next), 1);
    this.count(next.tenantId, 1);
    next.start();
  }

  private runningFor(tenantId: string): number {
    return this.running.get(tenantId) ?? 0;
  }

  private count(tenantId: string, change: 1 | -1): void {
    const count = this.runningFor(tenantId) + change;
    if (count === 0) this.running.delete(tenantId);
    else this.running.set(tenantId, count);
    this.total += change;
  }
}
