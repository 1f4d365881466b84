import { isPassing, unwrap } from './assay-error';
import { assignmentApi, type AssignmentSchemas, type Connection } from './connection';

export type AssignmentRequest = AssignmentSchemas['AssignmentRequest'];
export type Assignments = AssignmentSchemas['AssignmentResponse'];

export interface AssignmentClientOptions extends Connection {
  /** Default: 300, as the service's `Cache-Control` says. */
  ttlSeconds?: number;
  /** Default: 10,000. The oldest answer goes first. */
  maxCached?: number;
  /** Default: 5,000. */
  timeoutMs?: number;
  now?: () => number;
}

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

  clear(): void {
    this.cache.clear();
  }
}
