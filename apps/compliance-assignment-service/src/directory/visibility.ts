import { type Caller, hasRole } from '@assay/auth';
import { queryRows, sql } from '@assay/platform';
import { forbidden } from '@assay/problem-details';
import { type EntityManager, IsNull, Not } from 'typeorm';
import { Group, Person } from './directory.entities';

export const seesEveryone = (caller: Caller): boolean =>
  hasRole(caller, 'compliance_admin', 'auditor');

/** Attributes are whatever else the HR export had, which may be pay or health. */
export const seesAttributesOf = (caller: Caller, userId: string | null): boolean =>
  seesEveryone(caller) || userId === caller.subject;

/**
 * The keys of the people whom a caller may see, or `null` for all of the tenant: a learner sees
 * themselves, and a manager also everyone below them, however far down.
 */
export async function visiblePeople(db: EntityManager, caller: Caller): Promise<number[] | null> {
  if (seesEveryone(caller)) return null;
  const { tenantId, subject } = caller;
  const isManager = hasRole(caller, 'manager');
  const rows = await queryRows<{ key: number }>(
    db,
    // UNION ends the walk if an HR export has two people manage each other. OFFSET 0 keeps each
    // step an index look-up, whatever the planner guesses about the size of a line.
    sql`WITH RECURSIVE line AS (
          SELECT key, id FROM people
          WHERE tenant_id = ${tenantId} AND (id = ${subject} OR (${isManager} AND manager_id = ${subject}))
          UNION
          SELECT report.* FROM line, LATERAL (
            SELECT key, id FROM people WHERE ${isManager} AND tenant_id = ${tenantId} AND manager_id = line.id OFFSET 0
          ) report
        )
        SELECT key FROM line`,
  );
  return rows.map(({ key }) => key);
}

/** Someone out of the caller's sight is refused alike whether they exist or not. */
export async function checkSees(db: EntityManager, caller: Caller, userId: string): Promise<void> {
  if (userId === caller.subject || seesEveryone(caller)) return;
  const visible = await visiblePeople(db, caller);
  const person = await db.findOneBy(Person, { tenantId: caller.tenantId, id: userId });
  if (!person || !visible?.includes(person.key))
    throw forbidden('You may see only yourself and, as a manager, your reporting line');
}

/** To know who matches a rule is to know something of their attributes. */
export async function checkSeesMembers(
  db: EntityManager,
  caller: Caller,
  groupId: string,
): Promise<void> {
  if (seesEveryone(caller)) return;
  if (await db.existsBy(Group, { tenantId: caller.tenantId, id: groupId, rule: Not(IsNull()) }))
    throw forbidden(
      `The group "${groupId}" has a rule over attributes that you may not see: filter by a group whose members are listed`,
    );
}
