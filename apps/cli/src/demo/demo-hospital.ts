import { randomUUID } from 'node:crypto';
import { waitUntil } from '@assay/local-stack';
import type { Api } from '../api';
import { createIfMissing } from './create-if-missing';
import { ROOT_UNIT, STAFF, WARDS } from './demo-hospital-staff';

interface Listed {
  data: { id: string; state: string }[];
}

const DAY_MS = 86_400_000;
const LEAVER = 'usr_pharmacy_8';
const everyone = { kind: 'org_unit', orgUnitId: ROOT_UNIT, includeDescendants: true };
const nurses = { kind: 'dynamic_group', groupId: 'dg_nurses_all' };

/**
 * With 30 days to the deadline and 7 of grace, those who have not finished are open, overdue and
 * missed in turn. Infection control lapsed and is not assigned, which gives `suggest` a gap.
 */
const COURSES = [
  { id: 'crs_fire_safety', title: 'Fire safety', beganDaysAgo: 10, skips: 2, target: everyone },
  { id: 'crs_hand_hygiene', title: 'Hand hygiene', beganDaysAgo: 32, skips: 5, target: nurses },
  { id: 'crs_privacy', title: 'Patient privacy', beganDaysAgo: 60, skips: 9, target: everyone },
  { id: 'crs_infection_control', title: 'Infection control', beganDaysAgo: 420, skips: 7 },
];

const daysAgo = (days: number) => new Date(Date.now() - days * DAY_MS).toISOString();

const post = <Answer>(api: Api, path: string, body?: unknown) =>
  api.send<Answer>('POST', `/api/v1${path}`, body, { 'idempotency-key': randomUUID() });

/** An import replaces the people that it names, so it gets only those who are not there yet. */
async function addMissingStaff(api: Api): Promise<string[]> {
  const found = await Promise.all(STAFF.map(({ id }) => api.find(`/api/v1/directory/users/${id}`)));
  const missing = STAFF.filter((_, index) => !found[index]);
  if (missing.length > 0) await post(api, '/directory/import', missing);
  return missing.map(({ id }) => id);
}

/** Returns the ids of the people that it added. */
async function loadRecords(api: Api): Promise<string[]> {
  const put = (path: string, body: object) => createIfMissing(api, `/api/v1${path}`, body);
  const added = await addMissingStaff(api);
  await put('/directory/groups/dg_nurses_all', { name: 'All nurses', rule: { role: 'nurse' } });
  for (const [id, name] of Object.entries(WARDS))
    await put(`/directory/org-units/${id}`, { name, parentId: ROOT_UNIT });
  for (const { id, title } of COURSES) {
    const url = `https://learn.example.com/${id}`;
    await put(`/courses/${id}`, { title: { en: title }, url, versions: ['v1', 'v2'] });
  }

  const completions = COURSES.flatMap(({ id: courseId, beganDaysAgo, skips }) =>
    STAFF.filter((_, index) => (index + 1) % skips > 0).map(({ id: userId }, index) => ({
      userId,
      courseId,
      completedAt: daysAgo(beganDaysAgo - 1 - (index % 8)),
    })),
  );
  await post(api, '/completions/import', completions);
  for (const userId of ['usr_er_2', 'usr_er_4', 'usr_icu_1'])
    await post(api, '/course-starts', { userId, courseId: 'crs_fire_safety' });
  // Last, since it is the sign that all of the above is there.
  await put(`/directory/org-units/${ROOT_UNIT}`, { name: 'Demo Hospital (synthetic)' });
  return added;
}

const assignmentOf = ({ id, title, beganDaysAgo, target }: (typeof COURSES)[number]) => ({
  title: { en: title },
  description: { en: 'Synthetic demo data.' },
  courseId: id,
  targets: [target],
  rrule: 'FREQ=YEARLY',
  startDate: daysAgo(beganDaysAgo).slice(0, 10),
  dueOffset: 'P30D',
  gracePeriod: 'P7D',
  reminderPolicy: {
    schedule: ['-P21D', '-P7D', '-P1D'].map((offset) => ({ kind: 'relative_to_due', offset })),
  },
  escalation: {
    steps: [
      { level: 1, trigger: 'on_overdue', actions: [{ kind: 'notify_user' }] },
      { level: 2, trigger: { afterDueOffset: 'P3D' }, actions: [{ kind: 'notify_manager' }] },
    ],
  },
});

/** One person is excused and one leaves, once their windows have been made. */
async function addExceptions(api: Api, assignmentId: string, added: string[]): Promise<void> {
  const path = `/api/v1/assignments/${assignmentId}/windows?userId=usr_icu_3`;
  const find = async () => (await api.send<Listed>('GET', path)).data[0];
  await waitUntil(async () => (await find()) !== undefined, 10_000);
  const window = await find();
  if (window?.state === 'open')
    await post(api, `/windows/${window.id}/exempt`, { reason: 'Synthetic: on long-term leave' });
  if (added.includes(LEAVER)) await post(api, '/directory/import', [{ id: LEAVER, active: false }]);
}

/** Creates what is missing. What a user has changed stays as they left it. */
export async function loadDemoHospital(api: Api): Promise<void> {
  const isLoaded = await api.find(`/api/v1/directory/org-units/${ROOT_UNIT}`);
  const added = isLoaded ? [] : await loadRecords(api);
  for (const course of COURSES.filter(({ target }) => target)) {
    const { data } = await api.send<Listed>('GET', `/api/v1/assignments?courseId=${course.id}`);
    if (data.length > 0) continue;
    const { id } = await post<{ id: string }>(api, '/assignments', assignmentOf(course));
    await post(api, `/assignments/${id}/activate`);
    if (course === COURSES[0]) await addExceptions(api, id, added);
  }
}
