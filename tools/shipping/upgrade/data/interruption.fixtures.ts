// Work that the release has accepted and not finished when it stops. It belongs to a tenant of its
// own, since finishing it changes answers.
import { eventually } from '@assay/testing';
import { experiment } from './assignment.fixtures';
import { courseEvent, training } from './compliance.fixtures';
import { claim, conversation, review } from './ground-truth.fixtures';
import { SERVICES } from './services.fixtures';
import { tenantOf } from './tenant.fixtures';

const TENANT = 'interrupted';
const TENANT_LOCK = `hashtextextended('compliance ${TENANT}', 0)`;

async function prepare(tenant) {
  const { assignment, compliance, truth, clock } = tenant;
  await assignment.post(
    '/experiments',
    experiment('e', { variants: [{ ...experiment('').variants[0], allocation: 1 }] }),
  );
  for (const unit_id of ['ada', 'erased'])
    await assignment.post('/assignments', {
      unit_type: 'user',
      unit_id,
      requested_experiments: ['e'],
    });
  for (const id of ['ada', 'ben'])
    await compliance.put(`/directory/users/${id}`, { orgUnitId: 'hospital' });
  await compliance.put('/directory/org-units/hospital', { name: 'Hospital' });
  await truth.put('/datasets/live', { capture: { sampleRate: 1 } });
  await tenant.log(conversation('ada'));
  await tenant.settle();
  return (await compliance.post('/assignments', training(clock))).body.id;
}

/** Each message as `source id`. A row packs a line for its trace, then two for each message. */
async function waitingMessages({ sql }) {
  const waiting = [];
  for (const { app, schema } of SERVICES)
    for (const { packed } of await sql(`SELECT packed FROM ${schema}.outbox`))
      for (const [index, line] of packed.split('\n').entries())
        if (index % 2 === 1) waiting.push(`/assay/${app} ${JSON.parse(line)[0]}`);
  return waiting;
}

/**
 * Holds the release's own locks, so that its jobs find them taken, until `stop` has stopped it.
 * Returns the messages that are left in the outboxes.
 */
export async function withWorkWaiting(installation, release, stop) {
  const { sql } = installation;
  const tenant = tenantOf(installation, TENANT, release);
  const assignmentId = await prepare(tenant);
  const holder = await installation.connect();
  const holdOutbox = (schema) =>
    holder.query(`SELECT pg_advisory_lock('${schema}.outbox'::regclass::bigint)`);
  const expectRows = (text) =>
    eventually(async () => expect(await sql(text)).not.toEqual([]), 30_000);
  const expectQueued = (count) =>
    expectRows(`SELECT FROM pg_locks WHERE locktype = 'advisory' AND NOT granted
      AND database = (SELECT oid FROM pg_database WHERE datname = current_database())
      HAVING count(*) >= ${count}`);

  try {
    await holdOutbox('compliance');
    await holdOutbox('ground_truth');
    // The lock goes in order of asking: to the activation, and then to us instead of the job.
    await sql(`SELECT pg_advisory_lock(${TENANT_LOCK})`);
    const activation = tenant.compliance.post(`/assignments/${assignmentId}/activate`);
    await expectQueued(1);
    const held = holder.query(`SELECT pg_advisory_lock(${TENANT_LOCK})`);
    await expectQueued(2);
    await sql(`SELECT pg_advisory_unlock(${TENANT_LOCK})`);
    await Promise.all([activation, held]);
    await tenant.log([courseEvent('completed', 'ada')]);
    await expectRows('SELECT FROM compliance.waiting_activity');

    await holdOutbox('ingestion');
    const [item] = await claim(tenant.truth, 'alice', 'live');
    await review(tenant.truth, 'alice', item, { approve: true });
    await tenant.log([
      ...['ada', 'ada', 'erased'].map((unit_id) => ({ event_type: 'plan_generated', unit_id })),
      courseEvent('completed', 'ben'),
      ...conversation('ben'),
    ]);
    await tenant.ingestion.delete('/units/user/erased');
    await stop();
    return await waitingMessages(installation);
  } finally {
    await holder.end();
  }
}

export async function expectWorkDoneOnce(installation, today, waiting) {
  await installation.settle();
  const published = (await installation.published(TENANT)).map(
    ({ headers }) => `${headers.ce_source} ${headers.ce_id}`,
  );
  expect(published.filter((message) => waiting.includes(message)).sort()).toEqual(
    waiting.toSorted(),
  );

  const { assignment, compliance, truth, ingestion } = tenantOf(installation, TENANT, today);
  expect((await assignment.get('/experiments/e/results')).body).toMatchObject({
    units: 1,
    metrics: [{ variants: [{ mean: 2 }] }],
  });
  expect(await compliance.list('/completions')).toHaveLength(2);
  expect(await compliance.list('/windows')).toMatchObject([
    { state: 'completed' },
    { state: 'completed' },
  ]);
  expect(await truth.list('/ground-truths?status=draft')).toHaveLength(1);
  expect(await ingestion.list('/events?event_type=custom.answer_reviewed')).toHaveLength(1);
}
