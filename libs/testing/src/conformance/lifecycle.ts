import { once } from 'node:events';
import { type IncomingMessage, request } from 'node:http';
import { connect } from 'node:net';
import { ApiClient } from '../api-client';
import { createDatabase, startTemporaryPostgres } from '../databases';
import { eventually } from '../eventually';
import { spawnService } from '../processes';
import { TestService } from '../test-service';
import { getWith, makeKey } from './api-keys';
import { create, expectProblem, type Subject } from './subject';

export function describeLifecycle(subject: Subject): void {
  const { definition } = subject;
  const readyz = `${definition.basePath}/readyz`;
  const cleanUps: (() => Promise<unknown>)[] = [];
  const start = (env: Record<string, string>) => {
    const service = new TestService(definition, { env });
    cleanUps.unshift(() => service.stop());
    return service.start();
  };

  describe('lifecycle', () => {
    afterEach(async () => {
      for (const cleanUp of cleanUps.splice(0)) await cleanUp();
    });

    it('names every bad setting at start, and shows no value', async () => {
      const env = {
        JWT_SECRET: '',
        DATABASE_URL: 'mysql://me:hunter2@db',
        PORT: 'eighty',
        NODE_ENV: 'production',
        AUTH_DEV_HEADERS: 'true',
      };
      const lines: string[] = [];
      expect(await spawnService(definition.name, env, (line) => lines.push(line)).exited).toBe(1);
      for (const name of ['JWT_SECRET or JWKS_URL', 'DATABASE_URL', 'PORT', 'AUTH_DEV_HEADERS'])
        expect(lines.join()).toContain(`${name}: `);
      expect(lines.join()).not.toContain('hunter2');
    });

    it('is not ready on an old schema, and migrates once when replicas start together', async () => {
      const DATABASE_URL = await createDatabase();
      const waiting = await start({ DATABASE_URL, MIGRATE_ON_START: 'false' });
      expectProblem(await waiting.anonymous.get(readyz), 503);

      await Promise.all([
        start({ DATABASE_URL }),
        start({ DATABASE_URL }),
        start({ DATABASE_URL }),
      ]);
      await waiting.anonymous.get(readyz).expect(200);
      expect(
        await waiting.sql('SELECT name FROM migrations GROUP BY name HAVING count(*) > 1'),
      ).toEqual([]);
    });

    it('answers 503 while PostgreSQL is stopped, and recovers when it returns', async () => {
      const { postgres, remove } = await startTemporaryPostgres();
      cleanUps.unshift(remove);
      const service = await start({ DATABASE_URL: postgres.url });
      await postgres.stop();
      expectProblem(await create(service.as('admin'), subject).expect('retry-after', '5'), 503);
      expectProblem(await service.anonymous.get(readyz), 503);
      await service.anonymous.get(`${definition.basePath}/healthz`).expect(200);
      await service.anonymous.get('/metrics').expect(200);

      await postgres.start();
      expect((await create(service.as('admin'), subject)).ok).toBe(true);
      await service.anonymous.get(readyz).expect(200);
    });

    it('accepts the keys that it knows while PostgreSQL is stopped, and calls no other invalid', async () => {
      const { postgres, remove } = await startTemporaryPostgres();
      cleanUps.unshift(remove);
      const service = await start({
        DATABASE_URL: postgres.url,
        // There the OpenAPI document needs a caller, and no database.
        NODE_ENV: 'production',
        EVENT_TRANSPORT: 'postgres',
      });
      const read = (key: string) => getWith(service, key, `${definition.basePath}/openapi.json`);
      const [known, unused] = [await makeKey(service), await makeKey(service)];
      await read(known.key).expect(200);

      await postgres.stop();
      await expect(service.runJobs()).rejects.toThrow();
      service.clock.advance({ hours: 1 });
      await read(known.key).expect(200);
      expectProblem(await read(unused.key), 503);

      await postgres.start();
      await read(unused.key).expect(200);
    });

    it('on SIGTERM fails readiness, finishes the request in flight, and exits with 0', async () => {
      const service = spawnService(definition.name, {
        DATABASE_URL: await createDatabase(),
        SHUTDOWN_DELAY_MS: '1500',
      });
      cleanUps.unshift(() => service.stop('SIGKILL'));
      const url = await service.listening;
      const admin = new ApiClient(() => url, {
        subject: 'tester',
        tenantId: 'ours',
        roles: ['admin'],
      });
      const { method = 'post', path, body, headers } = subject.create;
      const inFlight = request(url + path, {
        method,
        headers: {
          ...headers,
          authorization: `Bearer ${admin.token}`,
          'x-tenant-id': 'ours',
          'content-type': 'application/json',
          expect: '100-continue',
        },
      });
      await once(inFlight, 'continue');
      const unused = connect(Number(new URL(url).port), '127.0.0.1').on('error', () => undefined);
      await once(unused, 'connect');

      void service.stop();
      await eventually(() => admin.get(readyz).expect(503));
      await eventually(() => expect(admin.get(readyz)).rejects.toThrow('ECONNREFUSED'));
      const [response] = (await once(inFlight.end(JSON.stringify(body)), 'response')) as [
        IncomingMessage,
      ];
      expect(response.resume().statusCode).toBeLessThan(300);
      expect(await service.exited).toBe(0);
    });
  });
}
