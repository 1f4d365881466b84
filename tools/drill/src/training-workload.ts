import { randomUUID } from 'node:crypto';
import type { Caller } from './caller';
import { type Draw, pick } from './seeded';
import { unlessNone, type Workload } from './workload';

interface Window {
  assignmentId: string;
  userId: string;
  state: string;
}

const SERVICE = 'compliance-assignment-service';
const MAX_ASSIGNMENTS = 10;

/** People join and assignments start, while courses are completed by events through the broker. */
export function trainingWorkload(caller: Caller, draw: Draw): Workload {
  const users: string[] = [];
  /** Each has a course of its own. */
  const assignments: { id: string; courseId: string }[] = [];
  const completed = new Set<string>();

  const addAssignment = async () => {
    const courseId = randomUUID();
    const targets = [
      { kind: 'org_unit', orgUnitId: 'all', includeDescendants: true },
      { kind: 'dynamic_group', groupId: 'everyone' },
    ];
    const startDate = new Date().toISOString().slice(0, 10);
    const { body } = await caller.call<{ id: string }>(SERVICE, 'POST /api/v1/assignments', {
      title: { en: 'Drill' },
      courseId,
      targets,
      startDate,
      dueOffset: 'P30D',
    });
    await caller.call(SERVICE, `POST /api/v1/assignments/${body.id}/activate`);
    assignments.push({ id: body.id, courseId });
  };

  return {
    pace: { workers: 1, restMs: 300 },

    async setUp() {
      await caller.call(SERVICE, 'PUT /api/v1/directory/org-units/all', { name: 'All' });
      await caller.call(SERVICE, 'PUT /api/v1/directory/groups/everyone', {
        name: 'Everyone',
        rule: { staff: true },
      });
      await addAssignment();
    },

    async step() {
      const user = `user-${users.length}`;
      await caller.call(SERVICE, `PUT /api/v1/directory/users/${user}`, {
        orgUnitId: 'all',
        attributes: { staff: true },
      });
      users.push(user);
      if (assignments.length < MAX_ASSIGNMENTS && draw(15) === 0) await addAssignment();

      const [unit_id, { id, courseId }] = [pick(draw, users), pick(draw, assignments)];
      const event = {
        event_id: randomUUID(),
        event_type: 'custom.course_completed',
        unit_type: 'user',
        unit_id,
        timestamp: new Date().toISOString(),
        payload: { course_id: courseId },
      };
      await caller.call('event-ingestion-service', 'POST /api/v1/events', event);
      completed.add(`${id} ${unit_id}`);
    },

    async discrepancies() {
      const found = new Map<string, string[]>();
      for (const { assignmentId, userId, state } of await caller.list<Window>(
        SERVICE,
        '/api/v1/windows?',
      )) {
        found.set(`${assignmentId} ${userId}`, [
          ...(found.get(`${assignmentId} ${userId}`) ?? []),
          state,
        ]);
      }
      const expected = assignments.flatMap(({ id }) => users.map((user) => `${id} ${user}`));
      const listed = await caller.list(SERVICE, '/api/v1/assignments?');
      return [
        ...(listed.length === assignments.length
          ? []
          : [`${listed.length} assignments exist, but ${assignments.length} were made`]),
        ...unlessNone(
          'windows that are missing or duplicated',
          expected.filter((key) => found.get(key)?.length !== 1),
        ),
        ...unlessNone(
          'windows in the wrong state',
          expected.filter(
            (key) => found.get(key)?.[0] !== (completed.has(key) ? 'completed' : 'open'),
          ),
        ),
      ];
    },

    summary: () =>
      `${assignments.length * users.length} windows, none twice, and ${completed.size} completed by events`,
  };
}
