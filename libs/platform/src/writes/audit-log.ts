import { Injectable } from '@nestjs/common';
import { execute, sql } from '../database/sql';
import type { Write } from './write';

/** What was done, as `thing.verb`, and to which thing. */
export interface AuditRecord<Details extends object = object> {
  action: string;
  subjectId: string | null;
  details: Details;
}

type Store = (write: Write, record: AuditRecord<never>) => Promise<unknown>;

const thingOf = ({ action }: AuditRecord) => action.slice(0, action.indexOf('.'));

/** Stores who changed what, in the transaction of the change. */
@Injectable()
export class AuditLog {
  private readonly stores = new Map<string, Store>();

  /**
   * Sends the records about one kind of thing to a released table instead of `audit_entries`. The
   * release before reads that table, and erases from it, while it serves beside this one.
   */
  storeWith(thing: string, store: Store): void {
    this.stores.set(thing, store);
  }

  async append(write: Write, records: AuditRecord[]): Promise<void> {
    const { db, tenantId, now, actor } = write;
    const entries = [];
    for (const record of records) {
      const store = this.stores.get(thingOf(record));
      if (store) await store(write, record as AuditRecord<never>);
      else entries.push(record);
    }
    if (entries.length === 0) return;
    // One parameter for all, since an import records thousands at a time.
    await execute(
      db,
      sql`INSERT INTO audit_entries (tenant_id, at, actor, action, subject_id, details)
          SELECT ${tenantId}, ${now}, ${actor}, *
          FROM jsonb_to_recordset(${JSON.stringify(entries)}) AS entry (action text, "subjectId" text, details jsonb)`,
    );
  }
}
