import type { Caller } from '@assay/auth';
import { Clock, readCursor, toPage } from '@assay/platform';
import { notFound } from '@assay/problem-details';
import { Injectable } from '@nestjs/common';
import { DataSource, type EntityManager } from 'typeorm';
import { isKey, storedId } from '../api/ids';
import { checkSees, visiblePeople } from '../api/scope';
import { getAssignment } from '../assignments/assignments.queries';
import { isDay } from '../schedules/calendar';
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
    private readonly db: DataSource,
    private readonly clock: Clock,
  ) {}

  async list(caller: Caller, query: AnyWindowQuery): Promise<WindowPage> {
    const { manager } = this.db;
    const { tenantId } = caller;
    const after = readCursor(query, isKey, isKey, isDay);
    if (query.assignmentId !== undefined)
      await getAssignment(manager, tenantId, query.assignmentId);
    const visible = await visiblePeople(manager, caller);
    const filter = { ...query, tenantId, visible, after, states: query.state ?? LISTED };
    return toPage(
      await findWindows(manager, filter, this.clock.now()),
      query,
      (row) => [String(row.assignmentKey), String(row.personKey), row.occurrenceStart],
      viewOf,
    );
  }

  async listFor(caller: Caller, userId: string, query: AnyWindowQuery): Promise<WindowPage> {
    await checkSees(this.db.manager, caller, userId);
    return this.list(caller, { ...query, userId });
  }

  async get(caller: Caller, id: string): Promise<WindowView> {
    return viewOf(await getWindow(this.db.manager, caller, id, this.clock.now()));
  }
}
