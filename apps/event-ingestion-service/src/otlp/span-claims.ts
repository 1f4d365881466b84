import { Clock, Database, Jobs } from '@assay/platform';
import { Injectable } from '@nestjs/common';
import type { Draft } from './from-otlp';
import { forgetClaimsBefore, insertClaims } from './otlp.queries';

/** Far longer than an exporter holds a span or retries a request. */
const REMEMBERED_MS = 3_600_000;

/**
 * Where a framework and the client beneath it are both instrumented, one call has two spans, one
 * inside the other. They may reach different replicas, in either order. So each span claims that it
 * reports the call and that the span around it does not, and the first claim for a span stands.
 */
@Injectable()
export class SpanClaims {
  constructor(
    private readonly database: Database,
    private readonly clock: Clock,
    jobs: Jobs,
  ) {
    jobs.every('forget-span-claims', 60_000, (job) =>
      database.run(job, (db) => forgetClaimsBefore(db, new Date(clock.nowMs() - REMEMBERED_MS))),
    );
  }

  /** Without the drafts of calls that another span reports. */
  async withoutRepeats(tenantId: string, drafts: Draft[]): Promise<Draft[]> {
    const claims = drafts.flatMap(({ claim }) => claim ?? []);
    if (claims.length === 0) return drafts;
    const reports = new Map(claims.map(({ key }) => [key, true]));
    // Within a request the inner span wins, since an outer one may add up several calls.
    for (const { wrapper } of claims) if (wrapper) reports.set(wrapper, false);

    const contested = await this.database.run('claim-spans', (db) =>
      insertClaims(db, tenantId, reports, this.clock.now()),
    );
    for (const key of contested) reports.set(key, !reports.get(key));
    return drafts.filter(
      ({ claim }) =>
        !claim || (reports.get(claim.key) && !(claim.wrapper && reports.get(claim.wrapper))),
    );
  }
}
