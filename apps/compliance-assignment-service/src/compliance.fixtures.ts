import { randomUUID } from 'node:crypto';
import { useService } from '@assay/testing';
import { complianceService } from './service';

export const API = '/api/v1';
export const NOW = '2026-01-15T09:00:00Z';

export const FIRE_SAFETY = {
  title: { en: 'Fire safety', de: 'Brandschutz' },
  courseId: 'fire',
  targets: [{ kind: 'org_unit', orgUnitId: 'hospital', includeDescendants: true }],
  rrule: 'FREQ=YEARLY;BYMONTH=1;BYMONTHDAY=15',
  startDate: '2026-01-15',
  dueOffset: 'P30D',
  gracePeriod: 'P7D',
};

export const NOTICES = {
  reminderPolicy: {
    schedule: [
      { kind: 'relative_to_due', offset: 'P-7D' },
      { kind: 'relative_to_due', offset: '-P1D' },
    ],
  },
  escalation: {
    maxLevel: 3,
    steps: [
      { level: 1, trigger: 'on_overdue', actions: [{ kind: 'notify_user', channel: 'email' }] },
      { level: 2, trigger: { afterDueOffset: 'P3D' }, actions: [{ kind: 'notify_manager' }] },
    ],
  },
};

export const problem = (suffix, detail = /./) => ({
  type: `urn:assay:problems/${suffix}`,
  detail: expect.stringMatching(detail),
});

/** The service, and what a compliance admin does with it. Each test starts at `NOW`. */
export function useCompliance(env = () => ({})) {
  // Read late, since it may hold the port of a server that an earlier hook starts.
  beforeAll(() => void Object.assign(service.env, env()));
  const service = useService(complianceService);
  beforeEach(() => service.clock.set(NOW));
  // An assignment left running would go on making windows and mail during the later tests.
  afterEach(() =>
    service.sql(`UPDATE assignments SET replan_at = NULL; UPDATE windows SET next_step_at = NULL;
      DELETE FROM roster_tasks; DELETE FROM notifications`),
  );

  const admin = () => service.as('compliance_admin');
  const post = (path, body?, key = randomUUID()) =>
    admin()
      .post(API + path, body)
      .set('idempotency-key', key);
  const get = async (path) =>
    (
      await admin()
        .get(API + path)
        .expect(200)
    ).body;
  const put = async (path, body) =>
    (
      await admin()
        .put(API + path, body)
        .expect(200)
    ).body;
  const create = async (changes = {}) =>
    (await post('/assignments', { ...FIRE_SAFETY, ...changes }).expect(201)).body;
  const act = async (id, action, body?) => {
    const answer = await post(`/assignments/${id}/${action}`, body).expect(200);
    await service.runJobs();
    return answer.body;
  };
  const windows = async (query = '') => (await get(`/windows?${query}`)).data;

  return {
    service,
    admin,
    post,
    get,
    put,
    create,
    act,
    windows,
    hire: (id, fields = {}) =>
      put(`/directory/users/${id}`, {
        name: id,
        email: `${id}@example.com`,
        orgUnitId: 'hospital',
        ...fields,
      }),
    assign: async (changes = {}) => (await act((await create(changes)).id, 'activate')).id,
    complete: async (userId, completedAt?, fields = {}) =>
      (await post('/completions', { userId, courseId: 'fire', completedAt, ...fields }).expect(201))
        .body,
    states: async (userId) => (await windows(`userId=${userId}`)).map(({ state }) => state),
    report: (query = '') => get(`/assignments/compliance-report?${query}`),
    standing: (userId) => get(`/users/${userId}/standing?courseId=fire`),
    upload: (path, bytes, key = randomUUID()) =>
      admin()
        .post(API + path)
        .set('idempotency-key', key)
        .type('text/csv')
        .send(bytes),
    /** Holds the tenant's lock as a long write does, under the name that every release uses. */
    lockTenant: () =>
      service.hold('SELECT pg_advisory_xact_lock(hashtextextended($1, 0))', [
        `compliance ${service.tenant}`,
      ]),
    /** Moves the clock, to 09:00 UTC if given only a day, and lets the jobs catch up. */
    async travel(to) {
      service.clock.set(to.length === 10 ? `${to}T09:00:00Z` : to);
      await service.runJobs();
    },
  };
}
