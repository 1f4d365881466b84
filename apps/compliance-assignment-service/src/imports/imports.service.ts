import type { Readable } from 'node:stream';
import { invalid, type Problem } from '@assay/problem-details';
import { Injectable } from '@nestjs/common';
import { audit, type AuditAction } from '../audit/audit-entry.entity';
import type { Command } from '../writes/command';
import { Idempotency } from '../writes/idempotency';
import { Turns } from '../writes/turns';
import { type Write, Writes } from '../writes/writes';
import type { ImportQuery, ImportResult } from './imports.dto';
import { type FileBytes, withUpload } from './upload';

function refusal({ rejected, rows, errors }: ImportResult): Problem {
  const faults = errors.map(({ message }) => message).join('; ');
  return invalid(`Nothing was imported: ${rejected} of ${rows} rows cannot be read. ${faults}`);
}

/** A file is imported whole or not at all. */
@Injectable()
export class ImportsService {
  /** Bounds the files being held to one for each tenant. */
  private readonly turns = new Turns();

  constructor(
    private readonly writes: Writes,
    private readonly idempotency: Idempotency,
  ) {}

  run<Query extends ImportQuery, Result extends ImportResult>(
    { command, body, query }: { command: Command; body: Readable | undefined; query: Query },
    importer: (write: Write, file: FileBytes, query: Query) => Promise<Result>,
    action: AuditAction,
  ): Promise<Result> {
    let file: FileBytes = [];
    // The bytes arrive before the transaction starts, so that a slow upload holds no lock.
    const afterUpload = (transact: () => Promise<Result>) =>
      this.turns.take(command.caller.tenantId, () =>
        withUpload(body, (bytes, sha256) => {
          file = bytes;
          command.uploadDigest = sha256;
          return transact();
        }),
      );

    // A dry run does all the work and rolls it back, so its figures are those of a real import.
    const rehearse = async (write: Write) => {
      await write.db.query('SAVEPOINT dry_run');
      const result = await importer(write, file, query);
      await write.db.query('ROLLBACK TO dry_run');
      return result;
    };
    if (query.dryRun) return afterUpload(() => this.writes.run(command, rehearse));

    const store = async (write: Write) => {
      const result = await importer(write, file, query);
      const { dryRun, rejected, errors, ...figures } = result;
      if (rejected > 0) throw refusal(result);
      await audit(write, action, null, { sha256: command.uploadDigest, ...figures });
      return result;
    };
    return this.idempotency.once(command, store, afterUpload);
  }
}
