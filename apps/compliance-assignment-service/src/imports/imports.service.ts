import { createHash } from 'node:crypto';
import type { Readable } from 'node:stream';
import { invalid } from '@assay/problem-details';
import { Injectable } from '@nestjs/common';
import { audit, type AuditAction } from '../audit/audit-entry.entity';
import type { Command } from '../writes/command';
import { Idempotency } from '../writes/idempotency';
import { Turns } from '../writes/turns';
import { type Write, Writes } from '../writes/writes';
import type { ImportQuery, ImportResult } from './imports.dto';

export interface Upload<Query> {
  command: Command;
  body: Readable | undefined;
  query: Query;
}

type Importer<Query, Result> = (write: Write, file: Buffer[], query: Query) => Promise<Result>;

/** The bytes arrive before the transaction starts, so that a slow upload holds no lock. */
async function receive({ body }: Upload<unknown>): Promise<{ file: Buffer[]; sha256: string }> {
  const file = ((await body?.toArray()) ?? []) as Buffer[];
  const sha256 = file.reduce((digest, chunk) => digest.update(chunk), createHash('sha256'));
  return { file, sha256: sha256.digest('hex') };
}

/** A file is imported whole or not at all. */
@Injectable()
export class ImportsService {
  /** Bounds the files held in memory to one for each tenant. */
  private readonly turns = new Turns();

  constructor(
    private readonly writes: Writes,
    private readonly idempotency: Idempotency,
  ) {}

  run<Query extends ImportQuery, Result extends ImportResult>(
    upload: Upload<Query>,
    importer: Importer<Query, Result>,
    action: AuditAction,
  ): Promise<Result> {
    const { command, query } = upload;
    const inTurn = (work: () => Promise<Result>) => this.turns.take(command.caller.tenantId, work);
    if (query.dryRun) return inTurn(() => this.rehearse(upload, importer));

    command.idempotencyKey();
    return inTurn(async () => {
      const { file, sha256 } = await receive(upload);
      command.uploadDigest = sha256;
      return this.idempotency.once(command, async (write) => {
        const result = await importer(write, file, query);
        const { dryRun, rejected, errors, ...figures } = result;
        if (rejected > 0) {
          const faults = errors.map(({ message }) => message).join('; ');
          throw invalid(
            `Nothing was imported: ${rejected} of ${result.rows} rows cannot be read. ${faults}`,
          );
        }
        await audit(write, action, null, { sha256, ...figures });
        return result;
      });
    });
  }

  /** Does all the work and rolls it back, so its figures are those of a real import. */
  private async rehearse<Query, Result>(
    upload: Upload<Query>,
    importer: Importer<Query, Result>,
  ): Promise<Result> {
    const { file } = await receive(upload);
    return this.writes.run(upload.command, async (write) => {
      await write.db.query('SAVEPOINT dry_run');
      const result = await importer(write, file, upload.query);
      await write.db.query('ROLLBACK TO dry_run');
      return result;
    });
  }
}
