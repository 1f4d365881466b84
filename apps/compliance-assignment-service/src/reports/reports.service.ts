import { Readable } from 'node:stream';
import type { Caller } from '@assay/auth';
import { Clock } from '@assay/platform';
import { Injectable } from '@nestjs/common';
import { DataSource } from 'typeorm';
import { Assignment } from '../assignments/assignment.entity';
import { getAssignment } from '../assignments/assignments.queries';
import { withDescendants } from '../directory/org-units.queries';
import { Turns } from '../writes/turns';
import { reportCsv } from './report-csv';
import { countStates, type ReportScope } from './report.queries';
import type { ComplianceReport, ReportQuery } from './reports.dto';
import { tally, tallyByOrgUnit } from './tally';

@Injectable()
export class ReportsService {
  /** Twenty reports of one tenant would otherwise take the whole pool. */
  private readonly turns = new Turns();

  constructor(
    private readonly db: DataSource,
    private readonly clock: Clock,
  ) {}

  async counts(caller: Caller, query: ReportQuery): Promise<ComplianceReport> {
    const { scope } = await this.resolve(caller, query);
    const counts = await this.turns.take(caller.tenantId, () =>
      countStates(this.db.manager, scope),
    );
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

  async csv(caller: Caller, query: ReportQuery): Promise<{ name: string; content: Readable }> {
    const { scope, assignments } = await this.resolve(caller, query);
    return {
      name: `compliance-report-${scope.asOf.toISOString().slice(0, 10)}.csv`,
      content: Readable.from(reportCsv(this.db.manager, scope, assignments), { objectMode: false }),
    };
  }

  private async resolve(
    { tenantId }: Caller,
    { assignmentId, orgUnitId, asOf: given }: ReportQuery,
  ): Promise<{ scope: ReportScope; assignments: Assignment[] }> {
    const { manager } = this.db;
    const asOf = given ? new Date(given) : this.clock.now();
    const assignments = assignmentId
      ? [await getAssignment(manager, tenantId, assignmentId)]
      : await manager.find(Assignment, { where: { tenantId }, order: { key: 'ASC' } });
    const orgUnitIds = orgUnitId
      ? await withDescendants(manager, tenantId, [orgUnitId], asOf)
      : null;
    const assignmentKeys = assignments.map(({ key }) => key);
    return { scope: { tenantId, asOf, assignmentKeys, orgUnitIds }, assignments };
  }
}
