import type { EntityManager } from 'typeorm';
import type { AuditRecord } from './audit-log';
import type { Envelope } from './outbox';

/** A message of the write's tenant. It gets a new id and the write's time, unless it has its own. */
export type Outgoing = Omit<Envelope, 'tenantId' | 'id' | 'time'> &
  Partial<Pick<Envelope, 'id' | 'time'>>;

/** A change in progress. All that goes through it takes effect together, or not at all. */
export interface Write {
  db: EntityManager;
  tenantId: string;
  actor: string;
  /** Read once the tenant's lock is held, if it has one, so that dates follow the order of commits. */
  now: Date;
  /**
   * Refuses a write that was made from another version than `etag`, which is `undefined` for
   * something new. Lock the thing before reading it, or two writes can pass with one version.
   */
  checkVersion: (noun: string, etag: string | undefined) => void;
  audit: (records: AuditRecord | AuditRecord[]) => Promise<void>;
  publish: (topic: string, messages: Outgoing[]) => Promise<void>;
}
