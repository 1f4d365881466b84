import { messageOf } from '@assay/problem-details';

const NETWORK_CODES =
  /^(ECONN(REFUSED|RESET|ABORTED)|EPIPE|ETIMEDOUT|E(HOST|NET)UNREACH|ENOTFOUND|EAI_AGAIN)$/;

/** Connection lost, out of resources, shut down or timed out, read-only standby, lost a deadlock. */
const SQL_STATES = /^(08(?!P01)...|53...|57...|25006|40001|40P01)$/;

/** pg and TypeORM give these no code. */
const MESSAGES =
  /^(Connection terminated|timeout exceeded when trying to connect|timeout expired|Query read timeout|Client has encountered a connection error|Client was closed|Query runner already released|Database connection provided by a query runner was already released)/;

/** PgBouncer gives every error of its own the code of a protocol violation. */
const POOLER_MESSAGES =
  /^(server conn crashed|server login has been failing|pgbouncer cannot connect|no more connections|\w+_timeout|query timeout|server shutting down|connect timeout)/;

/** Whether the same work may succeed later, as opposed to being at fault itself. */
export function isDatabaseOutage(error: unknown): boolean {
  const { code, message } = Object(error) as { code?: unknown; message?: unknown };
  return (
    NETWORK_CODES.test(String(code)) ||
    SQL_STATES.test(String(code)) ||
    MESSAGES.test(String(message)) ||
    (code === '08P01' && POOLER_MESSAGES.test(String(message)))
  );
}

const codeOf = (error: unknown) => (Object(error) as { code?: unknown }).code;

/** The server ended the statement at its time limit. */
export const isStatementTimeout = (error: unknown): boolean => codeOf(error) === '57014';

/** The server has not answered at all, and the connection still waits for it. */
export const isClientTimeout = (error: unknown): boolean =>
  messageOf(error) === 'Query read timeout';

/** The wait for a lock has passed `lock_timeout`. */
export const isLockTimeout = (error: unknown): boolean => codeOf(error) === '55P03';

export const isDeadlock = (error: unknown): boolean => codeOf(error) === '40P01';

/** The name of the unique constraint that a failed write ran into, if that is why it failed. */
export function violatedUniqueConstraint(error: unknown): string | undefined {
  const { code, constraint } = Object(error) as { code?: unknown; constraint?: string };
  return code === '23505' ? constraint : undefined;
}

/** The server is a standby, or a primary that has been fenced off. */
export const isReadOnly = (error: unknown): boolean => codeOf(error) === '25006';
