import { invalidBody } from '@assay/platform';
import { conflict } from '@assay/problem-details';
import { Injectable } from '@nestjs/common';
import type { Assignment } from '../assignments/assignment.entity';
import { getAssignment } from '../assignments/assignments.queries';
import { Announcer } from '../audit/announcer';
import { audit } from '../audit/audit-entry.entity';
import { credit } from '../completions/crediting';
import { queueReview } from '../roster/roster-tasks.queries';
import { addDays, shift, startOfDay } from '../schedules/calendar';
import type { Command } from '../writes/command';
import { Idempotency } from '../writes/idempotency';
import type { Write } from '../writes/writes';
import type { Exemption, Extension, WindowView } from './windows.dto';
import { exemptWindow, extendWindow, viewOf, type WindowRow } from './windows.queries';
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
  constructor(
    private readonly idempotency: Idempotency,
    private readonly announcer: Announcer,
  ) {}

  extend(command: Command, id: string, extension: Extension): Promise<WindowView> {
    return this.change(command, id, async (write, window, assignment) => {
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
      await audit(write, 'window.extended', id, { ...data, reason: extension.reason });
      await this.announcer.announce(write, [
        { type: 'assignment.window.extended', subject: id, data: { id, ...data } },
      ]);
    });
  }

  exempt(command: Command, id: string, { reason }: Exemption): Promise<WindowView> {
    return this.change(command, id, async (write, window) => {
      const { assignmentId, userId } = window;
      await exemptWindow(write, window.id);
      await audit(write, 'window.exempted', id, { assignmentId, userId, reason });
    });
  }

  private change(
    command: Command,
    id: string,
    work: (write: Write, window: WindowRow, assignment: Assignment) => Promise<void>,
  ): Promise<WindowView> {
    return this.idempotency.once(command, async (write) => {
      const read = () => getWindow(write.db, command.caller, id, write.now);
      const window = await read();
      if (SETTLED.includes(window.state)) throw conflict(`The window is already ${window.state}`);
      await work(write, window, await getAssignment(write.db, write.tenantId, window.assignmentId));
      return viewOf(await read());
    });
  }
}
