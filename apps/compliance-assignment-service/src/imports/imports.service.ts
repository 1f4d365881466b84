import type { Readable } from 'node:stream';
import type { StoredFile } from '@assay/files';
import { TenantQueue, type Write } from '@assay/platform';
import { invalid, type Problem } from '@assay/problem-details';
import { Injectable } from '@nestjs/common';
import { UsersService } from '../directory/users.service';
import { Idempotency, type KeyedContext } from '../writes/idempotency';
import { importCompletions } from './import-completions';
import { importDirectory } from './import-directory';
import type {
  CompletionImportQuery,
  DirectoryImportQuery,
  DirectoryImportResult,
  ImportResult,
} from './imports.dto';
import { withUpload } from './upload';

type Figures = Omit<ImportResult, 'dryRun'>;

function refusal({ rejected, rows, errors }: Figures): Problem {
  const faults = errors.map(({ message }) => message).join('; ');
  return invalid(`Nothing was imported: ${rejected} of ${rows} rows cannot be read. ${faults}`);
}

/** A file is imported whole or not at all. */
@Injectable()
export class ImportsService {
  /** Bounds the files being held to one for each tenant. */
  private readonly uploads = new TenantQueue({ perTenant: 1 });

  constructor(
    private readonly idempotency: Idempotency,
    private readonly users: UsersService,
  ) {}

  directory(
    ctx: KeyedContext,
    body: Readable | undefined,
    query: DirectoryImportQuery,
  ): Promise<DirectoryImportResult> {
    return this.run(ctx, body, 'directory.imported', (write, file) =>
      importDirectory(this.users, write, file, query),
    );
  }

  completions(
    ctx: KeyedContext,
    body: Readable | undefined,
    query: CompletionImportQuery,
  ): Promise<ImportResult> {
    return this.run(ctx, body, 'completions.imported', (write, file) =>
      importCompletions(write, file, query),
    );
  }

  private run<Result extends Figures>(
    ctx: KeyedContext,
    body: Readable | undefined,
    action: string,
    importer: (write: Write, file: StoredFile) => Promise<Result>,
  ): Promise<Result & { dryRun: boolean }> {
    const { tenantId, dryRun, signal } = ctx;
    const store = async (write: Write, file: StoredFile, sha256: string) => {
      const result = await importer(write, file);
      const { rejected, errors, ...figures } = result;
      // A dry run lists the bad rows instead.
      if (rejected > 0 && !dryRun) throw refusal(result);
      await write.audit({ action, subjectId: null, details: { sha256, ...figures } });
      return { dryRun, ...result };
    };
    return this.idempotency.withKey(ctx, (runOnce) => {
      // The bytes arrive before the transaction starts, so that a slow upload holds no lock.
      const receive = () =>
        withUpload(body, (file, uploadDigest) =>
          runOnce((write) => store(write, file, uploadDigest), { heavy: true, uploadDigest }),
        );
      return this.uploads.run(tenantId, receive, signal);
    });
  }
}
