import { TestService } from '@assay/testing';
import { Controller, Get } from '@nestjs/common';
import { bareService } from '../platform.fixtures';
import { useProvider } from '../provider.fixtures';
import { RefusalLog } from './refusal-log';
import { Ctx } from './request-context';
import { Roles } from './route-policy';

@Controller()
class WhoController {
  @Get('who')
  @Roles('sme')
  who(@Ctx() { subject, tenantId, roles }) {
    return { subject, tenantId, roles };
  }
}

const provider = useProvider();
const service = new TestService(bareService({ controllers: [WhoController] }));
beforeAll(() => {
  Object.assign(service.env, provider.env, {
    JWT_AUDIENCE: 'assay,app-client',
    JWT_ACCESS_TOKENS_ONLY: 'true',
    JWT_ROLE_MAP: 'ml-platform:sme',
    DEFAULT_TENANT: 'acme',
  });
  return service.start();
});
afterAll(() => service.stop());

const call = (token) => service.anonymous.get('/who').auth(token, { type: 'bearer' });

it("accepts a company's token: a number, groups, no tenant, and a client for an audience", async () => {
  const claims = { sub: 1001, tenant_id: undefined, roles: ['ml-platform'], aud: undefined };
  await call(provider.sign({ ...claims, client_id: 'app-client', token_use: 'access' })).expect(
    200,
    { subject: '1001', tenantId: 'acme', roles: ['sme'] },
  );
});

it.each([[{ typ: 'Bearer', nonce: 'n' }], [{ scp: 'api', nonce: 'n' }], [{}]])(
  'takes a token with %j for an access token',
  (claims) => call(provider.sign(claims)).expect(200),
);

it.each([
  ['format', () => 'opaque-token'],
  ['format', () => `${btoa('{"typ":"JWT"}').replace(/=/g, '')}.${btoa('not JSON!')}.x`],
  ['algorithm', () => `${btoa('{"alg":"none" }')}.${provider.sign().split('.')[1]}.`],
  ['key', () => provider.sign({}, 'unknown')],
  ['signature', () => provider.sign({}, 'second', { kid: 'first' })],
  ['expiry', () => provider.sign({ exp: 1 })],
  ['expiry', () => provider.sign({ exp: undefined })],
  ['not_before', () => provider.sign({ nbf: 2 ** 39 })],
  ['issuer', () => provider.sign({ iss: 'another' })],
  ['audience', () => provider.sign({ aud: 'another', client_id: 'app-client' })],
  ['audience', () => provider.sign({ aud: undefined, client_id: 'another' })],
  ['audience', () => provider.sign({ aud: undefined })],
  ['token_type', () => provider.sign({ typ: 'ID' })],
  ['token_type', () => provider.sign({ token_use: 'id' })],
  ['token_type', () => provider.sign({ at_hash: 'h' })],
  ['token_type', () => provider.sign({ nonce: 'n' })],
  ['token_type', () => provider.sign({}, 'first', { typ: 'logout+jwt' })],
  ['subject', () => provider.sign({ sub: 2 ** 53 })],
  ['tenant', () => provider.sign({ tenant_id: ['a', 'b'] })],
])('logs the failed check, %s, and not the token (%#)', async (check, make) => {
  const token = make();
  const { headers, text } = await call(token).expect(401);
  const requestId = headers['x-request-id'];
  expect(service.logs).toContainEqual(expect.objectContaining({ level: 'warn', requestId, check }));
  for (const part of [...token.split('.').filter(({ length }) => length > 8), 'not JSON'])
    expect(JSON.stringify(service.logs) + text).not.toContain(part);
});

it('accepts an ID token unless it is told not to', async () => {
  const lenient = await service.replica({ JWT_ACCESS_TOKENS_ONLY: '' });
  const token = provider.sign({ typ: 'ID' });
  await lenient.anonymous.get('/who').auth(token, { type: 'bearer' }).expect(200);
});

it('takes a new key at its first use, while retired and invented ids keep coming', async () => {
  for (let round = 0; round < 40; round++) await call(provider.sign({}, 'retired')).expect(401);
  expect(provider.fetches).toBe(1);

  provider.published = ['new'];
  const invented = Array.from({ length: 40 }, (_, n) => provider.sign({}, `invented-${n}`));
  await Promise.all([
    ...invented.map((token) => call(token).expect(401)),
    call(provider.sign({}, 'new')).expect(200),
  ]);
  expect(provider.fetches).toBeLessThan(10);
  await call(provider.sign({ sub: 'stale' }, 'first')).expect(401);
});

it('drops a withdrawn key within ten minutes', async () => {
  provider.published = ['brief'];
  const token = provider.sign({}, 'brief');
  await call(token).expect(200);
  provider.published = ['first'];
  service.clock.advance({ minutes: 10 });
  await call(token).expect(401);
});

it('logs ten refusals of a kind in a minute, and says when it falls silent', () => {
  const lines = [];
  const log = new RefusalLog({ warn: (fields) => lines.push(fields) });
  for (let n = 0; n < 100; n++) log.add('stale', 'id', 0);
  log.add('another', 'id', 0);
  expect(lines.slice(9)).toMatchObject([{ mutedForSeconds: 60 }, { reason: 'another' }]);
  for (let n = 0; n < 100; n++) log.add(`kind ${n}`, 'id', 60_000);
  expect(lines).toHaveLength(11 + 30);
});
