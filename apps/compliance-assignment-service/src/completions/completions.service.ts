import { isUuid } from '@assay/config-validation';
import { Database, invalidBody, readCursor, type RequestContext, toPage } from '@assay/platform';
import { Injectable } from '@nestjs/common';
import { LessThan } from 'typeorm';
import { publicId } from '../api/ids';
import { Person } from '../directory/directory.entities';
import { Idempotency, type KeyedContext } from '../writes/idempotency';
import type {
  CompletionPage,
  CompletionQuery,
  CompletionView,
  CourseStart,
  NewCompletion,
  RecordedCompletion,
} from './completions.dto';
import { Completion } from './completions.entities';
import { notAfter, recordCompletions, recordStarts } from './completions.queries';

function timeOf(field: string, given: string | undefined, now: Date): Date {
  const time = notAfter(now, new Date(given ?? now));
  if (!time) throw invalidBody([{ field, error: 'must not be in the future' }]);
  return time;
}

const viewOf = ({ tenantId, ...completion }: Completion): CompletionView => ({
  ...completion,
  id: publicId('cmp', completion.id),
  completedAt: completion.completedAt.toISOString(),
  recordedAt: completion.recordedAt.toISOString(),
});

@Injectable()
export class CompletionsService {
  constructor(
    private readonly database: Database,
    private readonly idempotency: Idempotency,
  ) {}

  async list(ctx: RequestContext, query: CompletionQuery): Promise<CompletionPage> {
    const { cursor, limit, ...filters } = query;
    const [before] = readCursor({ cursor }, isUuid) ?? [];
    const completions = await this.database.run(ctx, (db) =>
      db.find(Completion, {
        where: { ...filters, tenantId: ctx.tenantId, ...(before && { id: LessThan(before) }) },
        order: { id: 'DESC' },
        take: limit + 1,
      }),
    );
    return toPage(completions, query, ({ id }) => [id], viewOf);
  }

  start(ctx: KeyedContext, start: CourseStart): Promise<CourseStart> {
    return this.idempotency.once(ctx, async (write) => {
      const at = timeOf('startedAt', start.startedAt, write.now);
      const view = { ...start, startedAt: at.toISOString() };
      if ((await recordStarts(write, [{ ...start, at }])) > 0)
        await write.audit({
          action: 'course_start.recorded',
          subjectId: start.userId,
          details: view,
        });
      return view;
    });
  }

  record(ctx: KeyedContext, { completedAt, ...given }: NewCompletion): Promise<RecordedCompletion> {
    return this.idempotency.once(ctx, async (write) => {
      const { db, tenantId, now } = write;
      const { userId, courseId } = given;
      const at = timeOf('completedAt', completedAt, now);
      const isNew = (await recordCompletions(write, [{ ...given, at }], 'api')) > 0;
      const view = viewOf(
        await db.findOneByOrFail(Completion, { tenantId, userId, courseId, completedAt: at }),
      );
      if (isNew)
        await write.audit({ action: 'completion.recorded', subjectId: userId, details: view });

      const warnings = isNew ? [] : ['This completion was already on record.'];
      if (!(await db.existsBy(Person, { tenantId, id: userId })))
        warnings.push(`"${userId}" is not in the directory. It will count once they are.`);
      return { ...view, warnings };
    });
  }
}
