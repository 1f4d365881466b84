import { Readable } from 'node:stream';
import type { Caller } from '@assay/auth';
import { Clock, Database, type RequestContext } from '@assay/platform';
import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { Assignment } from '../assignments/assignment.entity';
import { getAssignment } from '../assignments/assignments.queries';
import { withDescendants } from '../directory/org-units.queries';
import { reportCsv } from './report-csv';
import { countStates, type ReportScope } from './report.queries';
import type { ComplianceReport, ReportQuery } from './reports.dto';
import { tally, tallyByOrgUnit } from './tally';

@Injectable()
export class ReportsService {
  constructor(
    private readonly database: Database,
    private readonly clock: Clock,
  ) {}

  async counts(ctx: RequestContext, query: ReportQuery): Promise<ComplianceReport> {
    const { scope, counts } = await this.database.heavy(ctx, async (db) => {
      const scope = await this.scopeOf(db, ctx, query);
      return { scope, counts: await countStates(db, scope) };
    });
    const asOf = scope.asOf.toISOString();
    const { format, ...filters } = query;
    const csv = new URLSearchParams({ format: 'csv', ...filters, asOf }).toString();
    return {
      asOf,
      summary: tally(counts),
      byOrgUnit: tallyByOrgUnit(counts),
      _links: { csv: { href: `/api/v1/assignments/compliance-report?${csv}` } },
    };
  }

  async csv(ctx: RequestContext, query: ReportQuery): Promise<{ name: string; content: Readable }> {
    // On the heavy pool, so that a 429 comes now, before the headers. No later page is refused.
    const scope = await this.database.heavy(ctx, (db) => this.scopeOf(db, ctx, query));
    return {
      name: `compliance-report-${scope.asOf.toISOString().slice(0, 10)}.csv`,
      content: Readable.from(reportCsv(this.database, ctx, scope), { objectMode: false }),
    };
  }

  private async scopeOf(
    db: EntityManager,
    { tenantId }: Caller,
    { assignmentId, orgUnitId, asOf: given }: ReportQuery,
  ): Promise<ReportScope> {
    const asOf = given ? new Date(given) : this.clock.now();
    const assignments = assignmentId
      ? [await getAssignment(db, tenantId, assignmentId)]
      : await db.find(Assignment, { where: { tenantId }, order: { key: 'ASC' } });
    const orgUnitIds = orgUnitId ? await withDescendants(db, tenantId, [orgUnitId], asOf) : null;
    return { tenantId, asOf, assignments, orgUnitIds };
  }
}
