import { Database, Jobs, queryRows, sql, type Write } from '@assay/platform';
import { Injectable } from '@nestjs/common';
import { TenantJobs } from '../writes/tenant-jobs';
import { recordReported, type ReportedActivity } from './completions.queries';

const BATCH = 2000;

const TENANTS = sql`SELECT DISTINCT tenant_id AS "tenantId" FROM waiting_activity`;

const takeSome = ({ db, tenantId }: Write) =>
  queryRows<ReportedActivity>(
    db,
    sql`DELETE FROM waiting_activity
        WHERE ctid = ANY (ARRAY(SELECT ctid FROM waiting_activity WHERE tenant_id = ${tenantId} LIMIT ${BATCH}))
        RETURNING is_completion AS "isCompletion", course_id AS "courseId", user_id AS "userId", at,
          course_version_id AS "courseVersionId", enrollment_id AS "enrollmentId", reported_by AS by`,
  );

/**
 * The first release put a busy tenant's course events aside in `waiting_activity`, and still does
 * while it serves beside this one. This records them. Their order does not matter.
 */
@Injectable()
export class WaitingActivityJob {
  constructor(database: Database, tenantJobs: TenantJobs, jobs: Jobs) {
    jobs.every('waiting-course-events', 1000, async (job) => {
      const tenants = await database.run(job, (db) => queryRows<{ tenantId: string }>(db, TENANTS));
      return tenantJobs.forEach(job, tenants, async (write) =>
        recordReported(write, await takeSome(write)),
      );
    });
  }
}
