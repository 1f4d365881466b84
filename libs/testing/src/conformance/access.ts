import { ROLES, signToken } from '@assay/auth';
import { TEST_SECRET } from '../api-client';
import type { TestService } from '../test-service';
import { create, expectProblem, operationsOf, type Subject } from './subject';

export function describeAccess(service: TestService, subject: Subject): void {
  const operations = operationsOf(subject.definition);
  const guarded = operations.filter(({ roles }) => roles);
  const token = (
    options: { secret?: string; audience?: string; issuer?: string; lifetimeSeconds?: number } = {},
  ) =>
    signToken(
      { subject: 'tester', tenantId: service.tenant, roles: ['admin'] },
      { secret: TEST_SECRET, now: service.clock.now(), lifetimeSeconds: 60, ...options },
    );
  const listWith = (bearer: string) =>
    service.anonymous
      .get(subject.list)
      .auth(bearer, { type: 'bearer' })
      .set('x-tenant-id', service.tenant);
  const unsigned = () =>
    `${Buffer.from('{"alg":"none","typ":"JWT"}').toString('base64url')}.${token().split('.')[1] ?? ''}.`;

  describe('access', () => {
    it('is open to the health routes alone', () => {
      const { basePath } = subject.definition;
      const open = operations.filter(({ roles }) => !roles).map(({ path }) => path);
      expect(open.filter((path) => path !== `${basePath}/servingz`)).toEqual([
        `${basePath}/healthz`,
        `${basePath}/readyz`,
      ]);
    });

    it('needs a token on every other route', async () => {
      for (const { method, path } of guarded)
        expectProblem(await service.anonymous.request(method, path).set('x-user-id', 'alice'), 401);
    });

    it.each([
      ['expired', () => token({ lifetimeSeconds: -1 })],
      ['unsigned', unsigned],
      ['for another audience', () => token({ audience: 'other' })],
      ['from another issuer', () => token({ issuer: 'other' })],
      ['signed with another key', () => token({ secret: 'some other long secret' })],
      ['no JWT', () => 'a.b.c'],
    ])('refuses a token that is %s', async (_name, make) => {
      expectProblem(await listWith(make()).expect('www-authenticate', 'Bearer'), 401);
    });

    it('ends with the expiry of a token that it has accepted before', async () => {
      const bearer = token();
      await listWith(bearer).expect(200);
      service.clock.advance({ seconds: 60 });
      await listWith(bearer).expect(401);
    });

    it('is refused to every role that a route does not name', async () => {
      for (const { method, path, roles } of guarded) {
        const others = ROLES.filter((role) => role !== 'admin' && !roles?.includes(role));
        expectProblem(await service.as(others).request(method, path), 403);
      }
    });

    it("is refused when X-Tenant-Id is not the token's tenant", async () => {
      for (const { method, path } of guarded)
        expectProblem(
          await service.as('admin').request(method, path).set('x-tenant-id', 'other'),
          403,
        );
    });

    it('shows one tenant nothing of another, and lets both use the same names', async () => {
      const [ours, theirs] = [service.as('admin'), service.as('admin', { tenant: 'neighbour' })];
      expect((await create(ours, subject)).ok).toBe(true);
      expect((await ours.get(subject.list)).body).toHaveProperty('data.length', 1);
      expect((await theirs.get(subject.list)).body).toEqual({
        data: [],
        pagination: { nextCursor: null, limit: 50 },
      });
      expect((await create(theirs, subject)).ok).toBe(true);
      expect((await ours.get(subject.list)).body).toHaveProperty('data.length', 1);
    });
  });
}
