import { queryRows, sql } from '@assay/platform';
import type { EntityManager } from 'typeorm';
import type { Localized } from '../api/fields';
import { planForBulk } from '../reports/report.queries';
import { stateSql } from '../windows/window-sql';

/** Counts only: nothing here names a person. */
export interface Gap {
  courseId: string;
  title: Localized | null;
  /** Active people in the unit. */
  people: number;
  /** Those with no completion in the period and no window that they can still complete. */
  uncovered: number;
  /** Those of them who took the course before, or missed it. */
  lapsed: number;
}

const MAX_GAPS = 20;

const gapsSql = (tenantId: string, units: string[], since: Date, now: Date) => sql`
  WITH staff AS MATERIALIZED (
    SELECT key, id FROM people WHERE tenant_id = ${tenantId} AND active AND org_unit_id = ANY (${units})
  ),
  evidence AS (
    SELECT course_id, staff.key, completed_at >= ${since} AS covers
    FROM completions JOIN staff ON staff.id = user_id WHERE tenant_id = ${tenantId}
    UNION ALL
    SELECT a.course_id, staff.key, ${stateSql(now)} <> 'closed_missed'
    FROM windows w JOIN assignments a ON a.key = w.assignment_key JOIN staff ON staff.key = w.person_key
    WHERE a.tenant_id = ${tenantId} AND ${stateSql(now)} NOT IN ('completed', 'withdrawn')
      AND (w.exempted_at IS NULL OR w.grace_until >= ${since})
  ),
  counts AS (
    SELECT course_id, count(*) FILTER (WHERE covered) AS covered, count(*) FILTER (WHERE NOT covered) AS lapsed
    FROM (SELECT course_id, bool_or(covers) AS covered FROM evidence GROUP BY course_id, key) persons
    GROUP BY course_id
  )
  SELECT coalesce(c.id, course_id) AS "courseId", c.title, people::int,
    (people - coalesce(covered, 0))::int AS uncovered, coalesce(lapsed, 0)::int AS lapsed
  FROM counts FULL JOIN (SELECT * FROM courses WHERE tenant_id = ${tenantId}) c ON c.id = course_id,
    (SELECT count(*) AS people FROM staff) total
  WHERE people > coalesce(covered, 0)
  ORDER BY lapsed DESC, uncovered DESC, 1 LIMIT ${MAX_GAPS}`;

/** The courses that people in the units lack. Those that they are known to need come first. */
export async function findGaps(
  db: EntityManager,
  tenantId: string,
  units: string[],
  { since, now }: { since: Date; now: Date },
): Promise<Gap[]> {
  await planForBulk(db);
  return queryRows(db, gapsSql(tenantId, units, since, now));
}
