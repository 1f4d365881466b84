import { AssayError, isPassing, unwrap } from './assay-error';
import { assignmentApi, type AssignmentSchemas, type Connection } from './connection';

export type AssignmentRequest = AssignmentSchemas['AssignmentRequest'];
export type Assignments = AssignmentSchemas['AssignmentResponse'];
export type BatchRequest = AssignmentSchemas['BatchRequest'];
export type BatchResult = AssignmentSchemas['BatchResult'];

export interface AssignmentClientOptions extends Connection {
  /** Default: 300, as the service's `Cache-Control` says. */
  ttlSeconds?: number;
  /** Default: 10,000. The oldest answer goes first. */
  maxCached?: number;
  /** Default: 5,000, and 60,000 for each request of a batch. */
  timeoutMs?: number;
  /** Tries of each request of a batch, with waits that double from 250 ms to 30 s. Default: 8. */
  maxAttempts?: number;
  now?: () => number;
  sleep?: (ms: number) => Promise<unknown>;
}

const MAX_BATCH_UNITS = 1000;

const wait = (ms: number) => new Promise((resolve) => setTimeout(resolve, ms));

/** Gets assignments, and remembers them. */
export class AssignmentClient {
  private readonly api;
  private readonly cache = new Map<string, { answer: Promise<Assignments>; until: number }>();

  constructor(private readonly options: AssignmentClientOptions) {
    this.api = assignmentApi(options);
  }

  /**
   * Equal requests share one answer, so a new `context`, such as another app version, asks anew.
   * While the service is unavailable, an expired answer is given rather than none.
   */
  async getAssignments(request: AssignmentRequest, { refresh = false } = {}): Promise<Assignments> {
    const { ttlSeconds = 300, maxCached = 10_000, timeoutMs = 5000, now = Date.now } = this.options;
    const key = JSON.stringify([
      request.unit_type,
      request.unit_id,
      request.requested_experiments,
      request.context,
      request.include_prompts === true,
    ]);
    const known = this.cache.get(key);
    if (known && !refresh && now() < known.until) return structuredClone(await known.answer);

    const answer = unwrap(
      this.api.POST('/api/v1/assignments', {
        body: request,
        signal: AbortSignal.timeout(timeoutMs),
      }),
    ).catch((error: unknown) => {
      // So that the next call tries again.
      entry.until = 0;
      if (known && isPassing(error))
        return known.answer.catch(() => Promise.reject(error as Error));
      throw error;
    });
    const entry = { answer, until: now() + ttlSeconds * 1000 };
    this.cache.delete(key);
    this.cache.set(key, entry);
    for (const oldest of this.cache.keys())
      if (this.cache.size <= maxCached || !this.cache.delete(oldest)) break;
    return structuredClone(await answer);
  }

  /**
   * For a job: any number of units, with a result for each in their order. It sends as many at a time
   * as the service takes, waits out rate limits and outages, and leaves the cache alone.
   */
  async getBatch({ units, ...question }: BatchRequest): Promise<{ results: BatchResult[] }> {
    const results: BatchResult[] = [];
    for (let start = 0, size = MAX_BATCH_UNITS; start < units.length;) {
      const part = units.slice(start, start + size);
      try {
        results.push(...(await this.sendBatch({ ...question, units: part })));
        start += part.length;
      } catch (error) {
        if (!(error instanceof AssayError)) throw error;
        if (error.status === 413 && part.length > 1) size = Math.ceil(part.length / 2);
        else {
          if (start > 0) error.message += ` (in the request that starts at unit ${start})`;
          throw error;
        }
      }
    }
    return { results };
  }

  clear(): void {
    this.cache.clear();
  }

  /** Repeating a batch is safe, since each unit keeps its variant. */
  private async sendBatch(body: BatchRequest): Promise<BatchResult[]> {
    const { timeoutMs = 60_000, maxAttempts = 8, sleep = wait } = this.options;
    for (let attempt = 1; ; attempt++) {
      try {
        const signal = AbortSignal.timeout(timeoutMs);
        return (await unwrap(this.api.POST('/api/v1/assignments/batch', { body, signal }))).results;
      } catch (error) {
        if (attempt >= maxAttempts || !isPassing(error)) throw error;
        const seconds = error instanceof AssayError ? Number(error.headers.get('retry-after')) : 0;
        await sleep(Math.max(Math.min(30_000, 250 * 2 ** (attempt - 1)), seconds * 1000 || 0));
      }
    }
  }
}
