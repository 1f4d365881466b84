import { Refusal } from '@assay/auth';
import { messageOf } from '@assay/problem-details';
import type { Logger } from '../logger';

const WINDOW_MS = 60_000;
const LINES_PER_KIND = 10;
const MOST_KINDS = 30;

/**
 * Says why credentials were refused. Anyone can cause that, so the lines are limited: for each
 * kind of reason apart, so that one stale client does not hide another's trouble.
 */
export class RefusalLog {
  private readonly counts = new Map<string, number>();
  private windowEnd = 0;

  constructor(private readonly logger: Logger) {}

  add(cause: unknown, requestId: string, now: number): void {
    if (now >= this.windowEnd) {
      this.counts.clear();
      this.windowEnd = now + WINDOW_MS;
    }
    const reason = messageOf(cause);
    const { check, remedy } = cause instanceof Refusal ? cause : ({} as Partial<Refusal>);
    const kind = check ?? reason;
    const count = (this.counts.get(kind) ?? 0) + 1;
    if (count > LINES_PER_KIND || (count === 1 && this.counts.size >= MOST_KINDS)) return;
    this.counts.set(kind, count);
    const mutedForSeconds =
      count === LINES_PER_KIND ? Math.ceil((this.windowEnd - now) / 1000) : undefined;
    this.logger.warn({ requestId, check, reason, remedy, mutedForSeconds }, 'request refused');
  }
}
