import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { TEST_SECRET } from '@assay/testing';
import jwt from 'jsonwebtoken';
import { numbered, useGroundTruth } from '../ground-truth.fixtures';

// Stands in for compliance and an identity provider, to fail on demand. The real compliance service
// is in the test of the whole loop.
let requests, standing, tokensIssued;
const server = createServer(async (request, response) => {
  requests.push({ url: request.url, headers: request.headers, body: await text(request) });
  if (request.url === '/token')
    response.end(JSON.stringify({ access_token: `token-${++tokensIssued}`, expires_in: 600 }));
  else if (typeof standing === 'number') response.writeHead(standing).end();
  else if (standing !== 'silent') response.end(JSON.stringify(standing));
});
const url = () => `http://127.0.0.1:${server.address().port}`;
beforeAll(async () => {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  Object.assign(service.env, { COMPLIANCE_URL: url(), COMPLIANCE_TIMEOUT_MS: '30000' });
});
afterAll(() => server.close().closeAllConnections());

const { service, seed, configure, claim, claimOne, review, read, openTransactions } =
  useGroundTruth();
const claimOn = (replica) =>
  replica.as('sme', { subject: 'alice' }).post('/v1/assignments/self-serve', { limit: 1 });
const lapsed = { inGoodStanding: false, reason: 'overdue' };

beforeEach(async () => {
  [requests, standing, tokensIssued] = [[], { inGoodStanding: true }, 0];
  await configure({ requiredCourseId: 'privacy & you' });
  await seed(numbered(5));
});

describe('a required course', () => {
  it("is asked after as a service, in the caller's tenant and trace", async () => {
    await claim('idp|alice').set('x-correlation-id', 'chain').expect(200);
    const [{ url, headers }] = requests;
    expect(url).toBe('/api/v1/users/idp%7Calice/standing?courseId=privacy%20%26%20you');
    expect(headers).toMatchObject({ 'x-tenant-id': service.tenant, 'x-correlation-id': 'chain' });
    const claims = jwt.verify(headers.authorization.slice(7), TEST_SECRET, {
      clockTimestamp: service.clock.nowMs() / 1000,
    });
    expect(claims).toMatchObject({
      roles: ['service'],
      tenant_id: service.tenant,
      exp: claims.iat + 60,
    });
  });

  it('stops claiming and approving, but not saving or handing back', async () => {
    const item = await claimOne('alice');
    standing = lapsed;
    for (const { status, body } of [
      await claim('alice'),
      await review('alice', item, { approve: true, answer: 'Typed' }),
    ])
      expect([status, body.error]).toEqual([
        403,
        { code: 'TRAINING_REQUIRED', message: expect.stringContaining('overdue') },
      ]);
    expect(await read('alice', item)).toMatchObject({ status: 'draft', unsavedAnswer: 'Typed' });
    const { body: saved } = await review('alice', item, { approve: false }).expect(200);
    await review('alice', saved, { status: 'skipped' }).expect(200);
  });

  it('is asked after with nothing held, and the item is checked again afterwards', async () => {
    const item = await claimOne('alice');
    standing = 'silent';
    const asked = once(server, 'request');
    const approving = review('alice', item, { approve: true }).then(({ status }) => status);
    const [, response] = await asked;
    expect(await openTransactions()).toEqual([]);
    await review('alice', item, { approve: false, answer: 'Meanwhile' }).expect(200);
    response.end(JSON.stringify({ inGoodStanding: true }));
    expect(await approving).toBe(412);
  });

  it('does not keep a reviewer from other datasets', async () => {
    standing = lapsed;
    await seed(numbered(1), 'open');
    expect((await claim('alice', { limit: 2 })).body).toMatchObject({
      assigned: [{ dataset: 'open' }],
      reason: 'training_required',
    });
  });

  it('is a 503 when compliance fails, talks nonsense, is silent or is not set', async () => {
    for (standing of [500, 403, { inGoodStanding: 'yes' }])
      await claim('alice').expect(503).expect('retry-after', '5');
    standing = 'silent';
    await claimOn(await service.replica({ COMPLIANCE_TIMEOUT_MS: '50' })).expect(503);
    const { body } = await claimOn(await service.replica({ COMPLIANCE_URL: '' })).expect(503);
    expect(body.error.message).toContain('COMPLIANCE_URL');
  });

  it('uses client credentials, and a new token when the old one ages or is refused', async () => {
    const replica = await service.replica({
      OAUTH_TOKEN_URL: `${url()}/token`,
      OAUTH_CLIENT_ID: 'truth',
      OAUTH_CLIENT_SECRET: 'p:ss',
      OAUTH_SCOPE: 'standing',
    });
    await Promise.all([claimOn(replica).expect(200), claimOn(replica).expect(200)]);
    service.clock.advance({ minutes: 9 });
    standing = 401;
    await claimOn(replica).expect(503);
    standing = { inGoodStanding: true };
    await claimOn(replica).expect(200);

    expect(requests[0].body).toBe('grant_type=client_credentials&scope=standing');
    const basic = `Basic ${btoa('truth:p%3Ass')}`;
    expect(requests.map(({ headers }) => headers.authorization)).toEqual([
      basic,
      'Bearer token-1',
      'Bearer token-1',
      basic,
      'Bearer token-2',
      basic,
      'Bearer token-3',
    ]);
  });
});
