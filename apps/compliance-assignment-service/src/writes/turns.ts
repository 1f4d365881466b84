/** Runs each tenant's work one piece at a time, in the order of its arrival. */
export class Turns {
  private readonly last = new Map<string, Promise<unknown>>();

  async take<T>(tenantId: string, work: () => Promise<T>): Promise<T> {
    const turn = (this.last.get(tenantId) ?? Promise.resolve()).then(work, work);
    this.last.set(tenantId, turn);
    try {
      return await turn;
    } finally {
      if (this.last.get(tenantId) === turn) this.last.delete(tenantId);
    }
  }
}
