/** One kind of traffic, with its own ledger of what was acknowledged. */
export interface Workload {
  /** How many callers run `step` side by side, and how long each rests in between. */
  pace: { workers: number; restMs: number };
  setUp(): Promise<unknown>;
  step(worker: number): Promise<void>;
  /** How the services differ from the ledger. It is asked again while background work settles. */
  discrepancies(): Promise<string[]>;
  summary(): string;
}

/** A discrepancy, unless the list is empty. */
export const unlessNone = (what: string, items: string[]): string[] =>
  items.length > 0 ? [`${what}: ${items.length}, such as ${items.slice(0, 3).join(', ')}`] : [];
