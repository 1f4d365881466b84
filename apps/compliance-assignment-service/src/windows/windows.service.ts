import type { Caller } from '@assay/auth';
import { Clock, Database, readCursor, type RequestContext, toPage } from '@assay/platform';
import { notFound } from '@assay/problem-details';
import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { isKey, storedId } from '../api/ids';
import { getAssignment } from '../assignments/assignments.queries';
import { isDay } from '../assignments/schedules/calendar';
import { checkSees, visiblePeople } from '../directory/visibility';
import { WINDOW_STATES } from './window-sql';
import type { AnyWindowQuery, WindowPage, WindowView } from './windows.dto';
import { findWindows, viewOf, type WindowRow } from './windows.queries';

const LISTED = WINDOW_STATES.filter((state) => state !== 'withdrawn');

export async function getWindow(
  db: EntityManager,
  caller: Caller,
  id: string,
  now: Date,
): Promise<WindowRow> {
  const stored = storedId('win', id);
  const visible = await visiblePeople(db, caller);
  const filter = { tenantId: caller.tenantId, visible, states: WINDOW_STATES, limit: 1 };
  const [window] = stored ? await findWindows(db, { ...filter, id: stored }, now) : [];
  if (!window) throw notFound(`There is no window "${id}"`);
  return window;
}

@Injectable()
export class WindowsService {
  constructor(
    private readonly database: Database,
    private readonly clock: Clock,
  ) {}

  async list(ctx: RequestContext, query: AnyWindowQuery): Promise<WindowPage> {
    const { tenantId } = ctx;
    const after = readCursor(query, isKey, isKey, isDay);
    const rows = await this.database.run(ctx, async (db) => {
      if (query.assignmentId !== undefined) await getAssignment(db, tenantId, query.assignmentId);
      const visible = await visiblePeople(db, ctx);
      const filter = { ...query, tenantId, visible, after, states: query.state ?? LISTED };
      return findWindows(db, filter, this.clock.now());
    });
    return toPage(
      rows,
      query,
      (row) => [String(row.assignmentKey), String(row.personKey), row.occurrenceStart],
      viewOf,
    );
  }

  async listFor(ctx: RequestContext, userId: string, query: AnyWindowQuery): Promise<WindowPage> {
    await this.database.run(ctx, (db) => checkSees(db, ctx, userId));
    return this.list(ctx, { ...query, userId });
  }

  async get(ctx: RequestContext, id: string): Promise<WindowView> {
    return viewOf(await this.database.run(ctx, (db) => getWindow(db, ctx, id, this.clock.now())));
  }
}
