import type { EntityManager } from 'typeorm';
import type { Write } from '../writes/writes';
import type { Activity } from './completions.queries';

// Events that came while their tenant was busy. Their order does not matter.

export interface ReportedActivity extends Activity {
  isCompletion: boolean;
}

const BATCH = 2000;

/** The columns are typed, so that a value which cannot be stored fails with its own event. */
export async function putAside(
  db: EntityManager,
  tenantId: string,
  activities: ReportedActivity[],
): Promise<void> {
  await db.query(
    `INSERT INTO waiting_activity SELECT $1, * FROM jsonb_to_recordset($2) AS given (
       "isCompletion" boolean, "courseId" text, "userId" text, at timestamptz,
       "courseVersionId" text, "enrollmentId" text, by text
     )`,
    [tenantId, JSON.stringify(activities)],
  );
}

export const tenantsWaiting = (db: EntityManager): Promise<{ tenantId: string }[]> =>
  db.query('SELECT DISTINCT tenant_id AS "tenantId" FROM waiting_activity');

export function takeWaiting({ db, tenantId }: Write): Promise<ReportedActivity[]> {
  return db.query(
    `WITH taken AS (
       DELETE FROM waiting_activity
       WHERE ctid = ANY (ARRAY(SELECT ctid FROM waiting_activity WHERE tenant_id = $1 LIMIT ${BATCH}))
       RETURNING *
     )
     SELECT is_completion AS "isCompletion", course_id AS "courseId", user_id AS "userId", at,
       course_version_id AS "courseVersionId", enrollment_id AS "enrollmentId", reported_by AS by
     FROM taken`,
    [tenantId],
  );
}
