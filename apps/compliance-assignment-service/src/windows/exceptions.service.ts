import { TOPICS } from '@assay/events';
import { invalidBody, type Write } from '@assay/platform';
import { conflict } from '@assay/problem-details';
import { Injectable } from '@nestjs/common';
import { eventAbout } from '../api/events';
import type { Assignment } from '../assignments/assignment.entity';
import { getAssignment } from '../assignments/assignments.queries';
import { addDays, shift, startOfDay } from '../assignments/schedules/calendar';
import { Idempotency, type KeyedContext } from '../writes/idempotency';
import { credit } from './crediting/crediting';
import { queueReview } from './roster/roster-tasks';
import type { Exemption, Extension, WindowView } from './windows.dto';
import { TrainingWindow } from './windows.entities';
import { extendWindow, viewOf, type WindowRow, withWindowEtag } from './windows.queries';
import { getWindow } from './windows.service';

const SETTLED = ['completed', 'exempt', 'withdrawn'];
const MAX_EXTENSION = 'P10Y';

function newDeadline({ dueAt, lastDay }: Extension, window: WindowRow, now: Date): Date {
  const field = lastDay ? 'lastDay' : 'dueAt';
  const refuse = (error: string) => invalidBody([{ field, error }]);
  if (dueAt && lastDay) throw refuse('cannot be given together with dueAt');
  const deadline = lastDay ? startOfDay(addDays(lastDay, 1), window.timeZone) : dueAt;
  if (!deadline) throw refuse('required, unless lastDay is given');
  const date = new Date(deadline);
  if (date <= window.dueAt)
    throw refuse(`must be after the present deadline, ${window.dueAt.toISOString()}`);
  if (date <= now) throw refuse('must be in the future');
  if (date > shift(now, MAX_EXTENSION, 'UTC')) throw refuse('must be within 10 years');
  return date;
}

/** More time, or none needed, for one person. */
@Injectable()
export class ExceptionsService {
  constructor(private readonly idempotency: Idempotency) {}

  extend(ctx: KeyedContext, id: string, extension: Extension): Promise<WindowView> {
    return this.change(ctx, id, async (write, window, assignment) => {
      if (assignment.state === 'archived')
        throw conflict('The assignment is archived, so its windows cannot be extended');
      const dueAt = newDeadline(extension, window, write.now);
      const graceUntil = shift(dueAt, assignment.gracePeriod, assignment.timeZone);
      await extendWindow(write, window.id, { dueAt, graceUntil });
      await credit(write, assignment, [window.personKey]);
      // A missed window that is opened again may be that of someone who has left.
      await queueReview(write, { assignmentKey: assignment.key, personKeys: [window.personKey] });

      const { assignmentId, userId } = window;
      const data = { assignmentId, userId, dueAt, graceUntil, formerDueAt: window.dueAt };
      const details = { ...data, reason: extension.reason };
      await write.audit({ action: 'window.extended', subjectId: id, details });
      await write.publish(TOPICS.compliance, [
        eventAbout(id, 'assignment.window.extended', { id, ...data }),
      ]);
    });
  }

  exempt(ctx: KeyedContext, id: string, { reason }: Exemption): Promise<WindowView> {
    return this.change(ctx, id, async ({ db, now, audit }, window) => {
      const { assignmentId, userId } = window;
      await db.update(TrainingWindow, window.id, { exemptedAt: now, nextStepAt: now });
      await audit({
        action: 'window.exempted',
        subjectId: id,
        details: { assignmentId, userId, reason },
      });
    });
  }

  private async change(
    ctx: KeyedContext,
    id: string,
    work: (write: Write, window: WindowRow, assignment: Assignment) => Promise<void>,
  ): Promise<WindowView> {
    const changed = await this.idempotency.once(ctx, async (write) => {
      const read = () => getWindow(write.db, ctx, id, write.now);
      const window = await read();
      write.checkVersion('window', viewOf(window).etag);
      if (SETTLED.includes(window.state)) throw conflict(`The window is already ${window.state}`);
      await work(write, window, await getAssignment(write.db, write.tenantId, window.assignmentId));
      return viewOf(await read());
    });
    // An answer that the release before has stored has no `etag`.
    return withWindowEtag(changed);
  }
}
