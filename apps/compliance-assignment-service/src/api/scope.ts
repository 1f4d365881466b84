import { type Caller, hasRole } from '@assay/auth';
import { forbidden } from '@assay/problem-details';
import type { EntityManager } from 'typeorm';

export const seesEveryone = (caller: Caller): boolean =>
  hasRole(caller, 'compliance_admin', 'auditor');

/**
 * The keys of the people whom a caller may see, or `null` for all of the tenant: a learner sees
 * themselves, and a manager also everyone below them, however far down.
 */
export async function visiblePeople(db: EntityManager, caller: Caller): Promise<number[] | null> {
  if (seesEveryone(caller)) return null;
  const rows = await db.query<{ key: number }[]>(
    // UNION ends the walk if an HR export has two people manage each other. OFFSET 0 keeps each
    // step an index look-up, whatever the planner guesses about the size of a line.
    `WITH RECURSIVE line AS (
       SELECT key, id FROM people WHERE tenant_id = $1 AND (id = $2 OR ($3 AND manager_id = $2))
       UNION
       SELECT report.* FROM line, LATERAL (
         SELECT key, id FROM people WHERE $3 AND tenant_id = $1 AND manager_id = line.id OFFSET 0
       ) report
     )
     SELECT key FROM line`,
    [caller.tenantId, caller.subject, hasRole(caller, 'manager')],
  );
  return rows.map(({ key }) => key);
}

/** Someone out of the caller's sight is refused alike whether they exist or not. */
export async function checkSees(db: EntityManager, caller: Caller, userId: string): Promise<void> {
  if (userId === caller.subject || seesEveryone(caller)) return;
  const found = await db.query<unknown[]>(
    'SELECT FROM people WHERE tenant_id = $1 AND id = $2 AND key = ANY ($3)',
    [caller.tenantId, userId, await visiblePeople(db, caller)],
  );
  if (found.length === 0)
    throw forbidden('You may see only yourself and, as a manager, your reporting line');
}
