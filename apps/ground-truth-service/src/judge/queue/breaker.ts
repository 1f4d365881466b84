import { type Failure, isPassing } from '../model/judgement';

/** Fewer failures in a row may be the fault of the answers. */
const FAILURES_TO_OPEN = 3;
const FIRST_PAUSE_MS = 1000;
const LONGEST_PAUSE_MS = 60_000;

/** Keeps a replica from sending its whole queue to a server that is down or has asked for a rest. */
export class Breaker {
  private failures = 0;
  private pausedUntil = 0;

  /** While the server fails, only the first lane tries it. */
  allows(lane: number, nowMs: number): boolean {
    return nowMs >= this.pausedUntil && (lane === 0 || this.failures < FAILURES_TO_OPEN);
  }

  record(failure: Failure | undefined, nowMs: number): void {
    this.failures = failure && isPassing(failure) ? this.failures + 1 : 0;
    if (this.failures === 0) return;
    const beyond = this.failures - FAILURES_TO_OPEN;
    const own = beyond < 0 ? 0 : Math.min(FIRST_PAUSE_MS * 2 ** beyond, LONGEST_PAUSE_MS);
    const pause = Math.max(own, failure?.retryAfterMs ?? 0);
    this.pausedUntil = Math.max(this.pausedUntil, nowMs + pause);
  }
}
