import { hash, randomBytes, randomUUID } from 'node:crypto';
import { Database, execute, Jobs, sql } from '@assay/platform';
import type { Test } from 'supertest';
import { eventually } from '../eventually';
import type { TestService } from '../test-service';
import { expectProblem, type Subject } from './subject';

interface Made {
  id: string;
  key: string;
}

const REQUEST = { name: 'shop', roles: ['admin'] };

const pathOf = ({ definition }: Pick<Subject, 'definition'>) => `${definition.basePath}/api-keys`;

export async function makeKey(service: TestService, fields = {}): Promise<Made> {
  const request = service.as('admin').post(pathOf(service), { ...REQUEST, ...fields });
  return (await request.expect(201)).body as Made;
}

const sentWith = (service: TestService, key: string, request: Test) =>
  request.auth(key, { type: 'bearer' }).set('x-tenant-id', service.tenant);

export const getWith = (service: TestService, key: string, path: string): Test =>
  sentWith(service, key, service.anonymous.get(path));

export function apiKeyExamples(subject: Subject): Subject['writes'] {
  const path = pathOf(subject);
  return {
    [`POST ${path}`]: () => ({ path, body: REQUEST }),
    [`DELETE ${path}/{id}`]: async (service) => ({
      path: `${path}/${(await makeKey(service)).id}`,
    }),
  };
}

const madeUpKey = () => `assay_00000000_${randomBytes(16).toString('hex')}`;

export function describeApiKeys(service: TestService, subject: Subject): void {
  const path = pathOf(subject);
  const at = (event: string) =>
    subject.definition.fieldNames === 'camelCase' ? `${event}At` : `${event}_at`;
  const lastUsedAt = subject.definition.fieldNames ? 'lastUsedAt' : 'last_used_at';
  const admin = () => service.as('admin');
  const use = (key: string, on = service) => getWith(on, key, subject.list);
  const revoke = (id: string) => admin().delete(`${path}/${id}`);
  const list = async (query = {}) =>
    (await admin().get(path).query(query).expect(200)).body as {
      data: Record<string, unknown>[];
      pagination: { nextCursor: string };
    };
  const inSeconds = (seconds: number) =>
    new Date(service.clock.nowMs() + seconds * 1000).toISOString();
  const lastRefusal = () => service.logs.findLast(({ msg }) => msg === 'request refused')?.reason;

  describe('an API key', () => {
    it('is shown once, and is in no table and no log but as a hash', async () => {
      const answer = await admin()
        .post(path, REQUEST)
        .set('idempotency-key', randomUUID())
        .expect(201)
        .expect('cache-control', 'no-store');
      const { key, ...listed } = answer.body as Made;
      expect(key).toMatch(new RegExp(`^assay_${listed.id.slice(0, 8)}_[\\da-f]{32}$`));
      expect(listed).toMatchObject({ ...REQUEST, [at('created')]: inSeconds(0) });
      expect((await list()).data).toEqual([listed]);

      await use(key).expect(200);
      await use(`${key}0`).expect(401);
      await getWith(service, key, `/no/such/${key}?writeKey=${key}`).expect(404);
      await revoke(key).expect(404);
      await revoke(listed.id).expect(204);
      await use(key).expect(401);
      await service.runJobs();
      const tables = JSON.stringify(
        await service.sql("SELECT schema_to_xml(current_schema(), true, false, '')::text"),
      );
      const { text: metrics } = await service.anonymous.get('/metrics');
      expect(tables).toContain(hash('sha256', key));
      expect(tables + metrics + JSON.stringify(service.logs)).not.toContain(key.slice(-32));
    });

    it('has its own roles, in its own tenant', async () => {
      const { id, key } = await makeKey(service);
      await use(key).expect(200);
      await use(key).set('authorization', `bearer  ${key}`).expect(200);
      expectProblem(await use(key).set('x-tenant-id', 'neighbour'), 403);
      const tracker = await makeKey(service, { roles: ['tracker'] });
      expectProblem(await use(tracker.key), 403);

      const neighbour = service.as('admin', { tenant: 'neighbour' });
      expect((await neighbour.get(path)).body).toHaveProperty('data', []);
      expectProblem(await neighbour.delete(`${path}/${id}`), 404);
      await use(key).expect(200);
    });

    it('makes no key, but can revoke one, under its own name in the audit', async () => {
      const { id, key } = await makeKey(service);
      expectProblem(await sentWith(service, key, service.anonymous.post(path, REQUEST)), 403);
      await sentWith(service, key, service.anonymous.delete(`${path}/${id}`)).expect(204);
      await revoke(id).expect(204);
      expect(
        await service.sql(
          'SELECT actor, action FROM audit_entries WHERE subject_id = $1 ORDER BY id',
          [id],
        ),
      ).toEqual([
        { actor: 'tester', action: 'api_key.created' },
        { actor: `api-key:${id}`, action: 'api_key.revoked' },
      ]);
    });

    it('ends at once on the replica that revokes it, and moves to the list of the revoked', async () => {
      const { id, key } = await makeKey(service);
      await use(key).expect(200);
      await revoke(id).query({ dry_run: true }).expect(204);
      await use(key).expect(200);
      await revoke(id.toUpperCase()).expect(204);
      expectProblem(await use(key).expect('www-authenticate', 'Bearer'), 401);
      expect(lastRefusal()).toBe(`the API key ${id} is revoked`);
      expect((await list()).data).toEqual([]);
      expect((await list({ revoked: true })).data).toMatchObject([
        { id, [at('revoked')]: inSeconds(0) },
      ]);
    });

    it('works at once on another replica, and ends there even while requests fill its pool', async () => {
      const replica = await service.replica({ DATABASE_POOL_SIZE: '5' });
      const [revoked, kept] = [await makeKey(service), await makeKey(service)];
      // A bad flag is refused after the key is checked, and takes no query.
      const probe = (key: string) =>
        sentWith(replica, key, replica.anonymous.delete(`${path}/x?dry_run=maybe`));
      await probe(revoked.key).expect(400);
      await probe(kept.key).expect(400);

      const lock = await service.hold('SELECT pg_advisory_xact_lock(2)');
      const busy = Array.from({ length: 5 }, () =>
        replica.app
          .get(Database)
          .run('test', (db) => execute(db, sql`SELECT pg_advisory_xact_lock_shared(2)`)),
      );
      try {
        await eventually(async () => expect(await service.blockedQueries()).toBe(5));
        replica.app.get(Jobs).start();
        await revoke(revoked.id).expect(204);
        // Forgotten, and with no connection to ask about it again.
        await eventually(() => probe(revoked.key).expect(503));
        await probe(kept.key).expect(400);
      } finally {
        await lock.release();
        await Promise.all(busy);
      }
      await probe(revoked.key).expect(401);
      await replica.stop();
    });

    it('ends at its expiry', async () => {
      const { id, key } = await makeKey(service, { [at('expires')]: inSeconds(60) });
      service.clock.advance({ seconds: 59 });
      await use(key).expect(200);
      service.clock.advance({ seconds: 1 });
      await use(key).expect(401);
      expect(lastRefusal()).toBe(`the API key ${id} has expired`);
    });

    it('shows its last use, even if its row was locked when that was first to be saved', async () => {
      const { id, key } = await makeKey(service);
      await use(key);
      service.clock.advance({ seconds: 5 });
      await use(key);
      const lock = await service.hold('SELECT FROM api_keys WHERE id = $1 FOR UPDATE', [id]);
      await service.runJobs();
      await lock.release();
      expect((await list()).data).toMatchObject([{ [lastUsedAt]: null }]);
      service.clock.advance({ seconds: 5 });
      await service.runJobs();
      expect((await list()).data).toMatchObject([{ [lastUsedAt]: inSeconds(-5) }]);
    });

    it('is made once for an Idempotency-Key, and not shown again', async () => {
      const send = () => admin().post(path, REQUEST).set('idempotency-key', 'one');
      const [first, second] = (await Promise.all([send(), send()])).sort(
        (a, b) => a.status - b.status,
      );
      const { id, key } = first.body as Made;
      expectProblem(second, 409);
      expect(second.text).toContain(id);
      expect(second.text).not.toContain(key);
      expect((await list()).data).toHaveLength(1);
    });

    it('is listed newest first, a page at a time', async () => {
      for (const name of ['a', 'b', 'c']) await makeKey(service, { name });
      const { data, pagination } = await list({ limit: 2 });
      const rest = await list({ cursor: pagination.nextCursor });
      expect([...data, ...rest.data].map(({ name }) => name)).toEqual(['c', 'b', 'a']);
    });

    it.each([
      { name: '' },
      { name: 'a\u001b[2J' },
      { roles: [] },
      { roles: ['root'] },
      { [at('expires')]: '2001-01-01T00:00:00Z' },
      { [at('expires')]: '2999-01-01' },
      { [subject.definition.fieldNames ? 'expires_at' : 'expiresAt']: '2999-01-01T00:00:00Z' },
      { subject: 'alice' },
    ])('is not made with %j', async (fields) => {
      const response = await admin().post(path, { ...REQUEST, ...fields });
      expectProblem(response, 400);
      expect(response.text).toContain(`${Object.keys(fields).join()}: `);
    });

    it('costs no query once known, and shares one with others that are made up', async () => {
      const lookUps = async () => {
        const { text } = await service.anonymous.get('/metrics');
        return Number(/duration_seconds_count\{.*group="find-api-keys".* (\d+)/.exec(text)?.[1]);
      };
      const [known, fresh] = [await makeKey(service), await makeKey(service)];
      await use(known.key).expect(200);
      const before = await lookUps();
      await use(known.key).expect(200);
      await use('assay_short').expect(401);
      expect(await lookUps()).toBe(before);

      const keys = [...Array.from({ length: 100 }, madeUpKey), fresh.key];
      const answers = await Promise.all(keys.map((key) => use(key)));
      expect(answers.map(({ status }) => status)).toEqual([...Array<number>(100).fill(401), 200]);
      expect((await lookUps()) - before).toBeLessThan(50);
    });
  });
}
