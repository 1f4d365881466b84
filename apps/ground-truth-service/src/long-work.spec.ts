import { randomUUID } from 'node:crypto';
import { eventually, useProbe } from '@assay/testing';
import { numbered, useGroundTruth } from './ground-truth.fixtures';

const { service, curator, sme, seed, configure, claimOne, review, read, browse, download } =
  useGroundTruth({ env: { DATABASE_POOL_SIZE: '5' } });
const probe = useProbe(service);

const converse = (unit_id, question) =>
  probe.publishEvents(
    [
      ['user', question],
      ['bot', 'Because.'],
    ].map(([sender, message_text]) => ({
      event_type: 'message_sent',
      unit_id,
      context: { session_id: 's1' },
      payload: { sender, message_text },
    })),
  );
const questions = async () => (await browse()).map(({ question }) => question);
const snapshot = (name) => curator().post('/v1/datasets/faq/snapshots', { name }).expect(201);
const untilBlocked = (count) =>
  eventually(async () => expect(await service.blockedQueries()).toBe(count));

let lock;
afterEach(() => lock?.release());

/** Stops the writes at their audit rows, with their work done and their locks held. */
async function prolong(...writes) {
  lock = await service.hold('LOCK TABLE audit_entries IN SHARE MODE');
  const running = Promise.all(writes);
  await untilBlocked(writes.length);
  return async function finish() {
    await lock.release();
    await running;
  };
}

async function inTenant(tenant, act) {
  const own = service.tenant;
  service.tenant = tenant;
  await act();
  service.tenant = own;
}

describe('capture', () => {
  let neighbour;
  beforeEach(async () => {
    neighbour = randomUUID();
    for (const tenant of [service.tenant, neighbour])
      await inTenant(tenant, () => configure({ capture: { sampleRate: 1 } }));
  });
  const expectNeighbourToGoOn = () =>
    inTenant(neighbour, async () => {
      await converse('user-1', 'Next door?');
      expect(await questions()).toEqual(['Next door?']);
    });

  it('waits only in the tenant whose erasure meets a snapshot', async () => {
    await converse('user-1', 'Secret?');
    await review('alice', await claimOne('alice'), { approve: true }).expect(200);
    const finish = await prolong(snapshot('v1'));
    await probe.erase({ unit_type: 'user', unit_id: 'user-1' });
    await converse('user-1', 'After the erasure?');
    await expectNeighbourToGoOn();
    expect(await questions()).toEqual(['Secret?']);

    await finish();
    await service.runJobs();
    expect(await questions()).toEqual(['After the erasure?']);
    const { body } = await download({ snapshot: 'v1' }).expect('x-erased-count', '1');
    expect(body.toString()).toBe('');
    expect(await service.sql('SELECT FROM snapshot_items')).toEqual([]);
  });

  it('waits only in the tenant that is importing into the same dataset', async () => {
    const finish = await prolong(seed(numbered(1)));
    await converse('user-1', 'Meanwhile?');
    await expectNeighbourToGoOn();
    await finish();
    await service.runJobs();
    expect(await questions()).toEqual(['Question 1?', 'Meanwhile?']);
  });
});

describe("while snapshots take all of a tenant's share of the heavy pool", () => {
  let finish;
  beforeEach(async () => {
    await seed(numbered(2));
    finish = await prolong(snapshot('v1'), snapshot('v2'));
  });

  it('reviewers work on, however many changes to the dataset are waiting', async () => {
    const changes = Promise.all(
      Array.from({ length: 12 }, (_, n) => configure({ leaseSeconds: 60 + n })),
    );
    await eventually(async () =>
      expect((await service.anonymous.get('/metrics')).text).toMatch(
        /pool="heavy",state="waiting".*} 12/,
      ),
    );
    const item = await claimOne('alice');
    await review('bob', item, { approve: true }).expect(403);
    await review('alice', await read('alice', item), { approve: true }).expect(200);
    expect((await sme('alice').get('/v1/datasets/faq')).body.counts.approved).toBe(1);
    expect(await browse()).toHaveLength(2);
    await finish();
    await changes;
  });

  it('exports and searches queue, and one too many gets a 429 instead of a cut file', async () => {
    const waiting = Array.from({ length: 51 }, (_, n) =>
      (n % 2 ? download() : curator().get('/v1/ground-truths?q=why')).then(({ status }) => status),
    );
    expect(await Promise.race(waiting)).toBe(429);
    const refused = await download().expect(429);
    expect(refused.headers).not.toHaveProperty('x-item-count');
    await finish();
    expect((await Promise.all(waiting)).filter((status) => status === 200)).toHaveLength(50);
  });
});

it.each(['/v1/ground-truths?q=why', '/v1/datasets/faq', '/v1/datasets/faq/export'])(
  'stops the query of %s when its caller hangs up',
  async (path) => {
    await seed(numbered(1));
    lock = await service.hold('LOCK TABLE items');
    const request = curator().get(path);
    request.end(() => undefined);
    await untilBlocked(1);
    request.abort();
    await untilBlocked(0);
  },
);
