import type { Caller } from '@assay/auth';
import { isUuid } from '@assay/config-validation';
import { invalidBody, readCursor, toPage } from '@assay/platform';
import { Injectable } from '@nestjs/common';
import { DataSource } from 'typeorm';
import { audit } from '../audit/audit-entry.entity';
import { Person } from '../directory/directory.entities';
import type { Command } from '../writes/command';
import { Idempotency } from '../writes/idempotency';
import type {
  CompletionPage,
  CompletionQuery,
  CourseStart,
  NewCompletion,
  RecordedCompletion,
} from './completions.dto';
import {
  type CompletionRow,
  findCompletions,
  notAfter,
  recordCompletions,
  recordStarts,
  viewOf,
} from './completions.queries';

function timeOf(field: string, given: string | undefined, now: Date): Date {
  const time = notAfter(now, new Date(given ?? now));
  if (!time) throw invalidBody([{ field, error: 'must not be in the future' }]);
  return time;
}

@Injectable()
export class CompletionsService {
  constructor(
    private readonly db: DataSource,
    private readonly idempotency: Idempotency,
  ) {}

  async list({ tenantId }: Caller, query: CompletionQuery): Promise<CompletionPage> {
    const [before] = readCursor(query, isUuid) ?? [];
    const rows = await findCompletions(this.db.manager, tenantId, { ...query, before });
    return toPage(rows, query, ({ id }) => [id], viewOf);
  }

  start(command: Command, start: CourseStart): Promise<CourseStart> {
    return this.idempotency.once(command, async (write) => {
      const at = timeOf('startedAt', start.startedAt, write.now);
      await recordStarts(write, [{ ...start, at }]);
      return { ...start, startedAt: at.toISOString() };
    });
  }

  record(command: Command, { completedAt, ...given }: NewCompletion): Promise<RecordedCompletion> {
    return this.idempotency.once(command, async (write) => {
      const { db, tenantId, now } = write;
      const at = timeOf('completedAt', completedAt, now);
      const isNew = (await recordCompletions(write, [{ ...given, at }], 'api')) > 0;
      const [row] = await findCompletions(db, tenantId, { ...given, at, limit: 1 });
      const view = viewOf(row as CompletionRow);
      if (isNew) await audit(write, 'completion.recorded', given.userId, view);

      const warnings = isNew ? [] : ['This completion was already on record.'];
      if (!(await db.existsBy(Person, { tenantId, id: given.userId })))
        warnings.push(`"${given.userId}" is not in the directory. It will count once they are.`);
      return { ...view, warnings };
    });
  }
}
