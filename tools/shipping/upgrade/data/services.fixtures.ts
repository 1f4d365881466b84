import { assignment } from './assignment.fixtures';
import { compliance } from './compliance.fixtures';
import { truth } from './ground-truth.fixtures';
import { ingestion } from './ingestion.fixtures';

/**
 * How each service is filled and read, through nothing but what it offers to its callers:
 *
 * - `fill(tenant, offers)` makes every kind of write, and checks that it took effect. A route that
 *   the first release lacks goes inside `if (offers('POST /api/v1/…'))`.
 * - `fillLast(tenant)` is for what expires, and runs when the clock has made its last jump.
 * - `read(tenant, offers)` makes the requests whose answers are compared.
 * - `resume(tenant, left)` carries on, after the upgrade, with what those two returned.
 * - `pendingWork` gives, by table, the rows that a background job has yet to deal with. A table
 *   that a build does not have is ignored.
 * - `readers` gives the topic of each consumer.
 *
 * They are filled in this order. Compliance is first because it moves the clock by weeks, which
 * would end the others' claims.
 */
export const SERVICES = [compliance, assignment, truth, ingestion];
