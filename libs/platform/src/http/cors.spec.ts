import { useService } from '@assay/testing';
import { Controller, Get, Post } from '@nestjs/common';
import { loadSettings, PlatformSettings, Policy, RateLimited, Roles } from '..';
import { bareService } from '../platform.fixtures';

const ORIGIN = 'https://shop.example';
const ALLOW_ORIGIN = 'access-control-allow-origin';
const once = { name: 'once', per: 'tenant', counting: 'local', windowSeconds: 60, limit: () => 1 };

@Controller('v1')
class PagesController {
  @Post('open/:key')
  @Roles('producer')
  @RateLimited(once)
  @Policy({ cors: true })
  write() {}

  @Get('open/:key')
  @Roles('producer')
  @Policy({ cors: true })
  read() {}

  @Post('closed')
  @Roles('producer')
  closed() {}
}

const service = useService(bareService({ controllers: [PagesController] }), {
  env: { CORS_ORIGINS: `capacitor://localhost, ${ORIGIN}` },
});

const preflight = (path, origin = ORIGIN, instance = service) =>
  instance.anonymous.request('options', path).set({
    origin,
    'access-control-request-method': 'POST',
    'access-control-request-headers': 'authorization,if-none-match',
  });
const post = (client, path, origin = ORIGIN) => client.post(path).set({ origin });
const corsHeadersOf = ({ headers }) =>
  Object.keys(headers).filter((name) => /^(access-control-|vary$)/.test(name));

it('answers a preflight without a token, and logs it', async () => {
  expect((await preflight('/v1/open/a').expect(204)).headers).toMatchObject({
    [ALLOW_ORIGIN]: ORIGIN,
    'access-control-allow-headers': 'authorization,if-none-match',
    'access-control-max-age': '7200',
  });
  expect(service.logs).toContainEqual(
    expect.objectContaining({ method: 'OPTIONS', route: '/v1/open/:key', status: 204 }),
  );
});

it('lets a page read answers and refusals alike, and takes no cookies', async () => {
  for (const [client, status] of [
    [service.anonymous, 401],
    [service.as('experimenter'), 403],
    [service.as('producer'), 201],
    [service.as('producer'), 429],
  ]) {
    const { headers } = await post(client, '/v1/open/a').expect(status);
    expect(headers).toMatchObject({
      [ALLOW_ORIGIN]: ORIGIN,
      'access-control-expose-headers': expect.stringContaining('etag, retry-after'),
      vary: 'Origin',
    });
    expect(headers).not.toHaveProperty('access-control-allow-credentials');
  }
});

it.each(['https://other.example', 'http://shop.example', `${ORIGIN}:8443`, 'null'])(
  'does not allow the origin %s',
  async (origin) => {
    const answers = [
      await preflight('/v1/open/a', origin),
      await post(service.as('producer'), '/v1/open/a', origin),
    ];
    for (const { headers } of answers) expect(headers).not.toHaveProperty(ALLOW_ORIGIN);
  },
);

it('leaves a route that has not opted in as it was', async () => {
  expect(corsHeadersOf(await preflight('/v1/closed').expect(404))).toEqual([]);
  expect(corsHeadersOf(await post(service.as('producer'), '/v1/closed').expect(201))).toEqual([]);
});

it('is off without CORS_ORIGINS', async () => {
  const plain = await service.replica({ CORS_ORIGINS: '' });
  expect(corsHeadersOf(await preflight('/v1/open/a', ORIGIN, plain).expect(404))).toEqual([]);
  expect(corsHeadersOf(await post(plain.as('producer'), '/v1/open/a').expect(201))).toEqual([]);
});

it.each([
  [`${ORIGIN}/app`, 'without a path'],
  [`${ORIGIN}/`, 'final slash'],
  [`${ORIGIN}?a=1`, 'a query'],
  ['shop.example', 'with its scheme'],
  ['localhost:5173', 'with its scheme'],
  ['null', 'with its scheme'],
  ['*', 'without a wildcard'],
  ['https://*.shop.example', 'without a wildcard'],
  ['https://me@shop.example', 'without a user'],
  ['https://Shop.example', 'lower-case'],
  [`${ORIGIN}:443`, 'default port'],
])('refuses to start with %s in CORS_ORIGINS', (value, cause) => {
  const env = { ...service.env, CORS_ORIGINS: `http://[::1]:5173,${value}` };
  expect(() => loadSettings(PlatformSettings, env)).toThrow(
    new RegExp(`CORS_ORIGINS: item 2 must .*${cause}`),
  );
});
