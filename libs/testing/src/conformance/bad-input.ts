import { gzipSync } from 'node:zlib';
import { MIB } from '@assay/platform';
import { sendThenRead } from '../send-then-read';
import type { TestService } from '../test-service';
import { create, expectProblem, operationsOf, type Subject } from './subject';

export function describeBadInput(service: TestService, subject: Subject): void {
  const admin = () => service.as('admin');
  const sendBytes = (bytes: Buffer) =>
    create(admin(), subject, bytes).serialize(() => bytes as unknown as string);

  describe('bad input', () => {
    it('in the URL or the headers is a problem document', async () => {
      expectProblem(await admin().get('/no/such/route'), 404);
      expectProblem(await admin().get(`${subject.list}/%E0%A4%A`), 400);
      expectProblem(await admin().get(subject.list).set('x-padding', 'x'.repeat(20_000)), 431);
    });

    it.each([
      { limit: '0' },
      { limit: '201' },
      { limit: 'ten' },
      { cursor: 'made-up' },
      { cursor: 'WyJcdTAwMDAiXQ' },
    ])('such as %j in a list is a 400', async (query) => {
      const response = await admin().get(subject.list).query(query);
      expectProblem(response, 400);
      expect(response.body).toHaveProperty(
        'detail',
        expect.stringContaining(Object.keys(query).join()),
      );
    });

    it.each([
      ['malformed JSON', '{"a":'],
      ['JSON null', 'null'],
      ['an array', '[]'],
      ['nesting 8,000 deep', `${'{"a":'.repeat(8000)}1${'}'.repeat(8000)}`],
    ])('such as %s in the body is a 400', async (_name, body) => {
      expectProblem(await create(admin(), subject, body), 400);
    });

    it('in the encoding of the body is a 400 or a 415', async () => {
      expectProblem(await sendBytes(Buffer.from('{"a":"\xe9"}', 'latin1')), 400);
      expectProblem(await create(admin(), subject).set('content-encoding', 'gzip'), 400);
      expectProblem(await create(admin(), subject).set('content-encoding', 'compress'), 415);
      expectProblem(await create(admin(), subject, '{}').type('text/plain'), 415);
    });

    it('of countless small objects is a 413', async () => {
      expectProblem(
        await create(admin(), subject, `${'['.repeat(300_000)}${']'.repeat(300_000)}`),
        413,
      );
    });

    it('that inflates beyond the limit is a 413', async () => {
      expectProblem(
        await sendBytes(gzipSync(Buffer.alloc(12 * MIB, ' '))).set('content-encoding', 'gzip'),
        413,
      );
    });

    it('that is refused while it still arrives has an answer that can be read', async () => {
      // More than the sockets' buffers hold.
      const body = gzipSync(Buffer.alloc(32 * MIB, ' '), { level: 0 });
      const { method = 'post', path, headers = {} } = subject.create;
      const head = [
        `${method.toUpperCase()} ${path} HTTP/1.1`,
        'host: assay',
        `x-tenant-id: ${admin().identity?.tenantId ?? ''}`,
        ...Object.entries(headers).map(([name, value]) => `${name}: ${value}`),
      ];
      const token = `authorization: Bearer ${admin().token}`;
      const length = `content-length: ${body.length}`;
      const inChunks = ['content-encoding: gzip', 'transfer-encoding: chunked'];
      const chunks = [`${body.length.toString(16)}\r\n`, body, '\r\n0\r\n\r\n'];

      const statuses = [
        await sendThenRead(service.url, [...head, token, length], body),
        await sendThenRead(service.url, [...head, token, ...inChunks], ...chunks),
        await sendThenRead(service.url, [...head, 'connection: close', length], body),
      ];
      expect(statuses).toEqual([413, 413, 401]);
    });

    it.each(['x', '%00', '%F0%9F%92%A5%27', 'y'.repeat(1500)])(
      'in any path parameter is never a 500 (%#)',
      async (parameter) => {
        for (const { method, path } of operationsOf(subject.definition, parameter)) {
          const { status } = await admin()
            .request(method, path, method === 'get' ? undefined : {})
            .set(subject.create.headers ?? {});
          expect({ method, path, failed: status >= 500 }).toEqual({ method, path, failed: false });
        }
      },
    );
  });
}
