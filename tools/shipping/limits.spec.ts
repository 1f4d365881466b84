// Bodies beyond the documented limits, to every route that takes one, with the heap capped.
import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import {
  ApiClient,
  createDatabase,
  spawnService,
  startTemporaryPostgres,
  workbookOf,
} from '@assay/testing';
import { APPS, root } from './shipping.fixtures';

const MIB = 2 ** 20;
const HEAP_MIB = 192;
/** That of the Deployments. Buffers count towards it, but not towards the heap. */
const MEMORY_LIMIT = 512 * MIB;

/** Some megabytes that inflate to 4 GiB, or to as many parts of 16 MiB. */
const bomb = (start, fill, parts = 256) =>
  Buffer.concat([gzipSync(start), ...Array(parts).fill(gzipSync(Buffer.alloc(16 * MIB, fill)))]);

const LONG_BODIES = {
  'too long': `"${'x'.repeat(21 * MIB)}"`,
  'too long once inflated': bomb('"', 'x'),
};
const JSON_BODIES = {
  ...LONG_BODIES,
  'too many objects': `{"events":[${'{},'.repeat(300_000)}{}]}`,
  'too many values': `{"events":[${'0,'.repeat(4_000_000)}0]}`,
};

const HEADER = 'id,userId,courseId,completedAt,question,output';
/** Within ground truth's limit on a file, so that it is the row that is refused. */
const endless = (start, fill) => bomb(start, fill, 32);
const FILES = {
  'an endless header': endless('', 'x'),
  'an endless row': endless(`${HEADER}\n`, 'x'),
  'an endless quote': endless(`${HEADER}\n"`, 'x\n'),
  'endless cells': endless(`${HEADER}\n`, 'x,'),
  'an endless JSON row': endless('[{"id":"', 'x'),
  'endless nesting': endless('[{"id":', '['),
  'endless good rows': bomb(`${HEADER}\n`, 'a,a,c,2026-01-01,a good question,o\n'),
  'a gzip file of them, gzipped': gzipSync(bomb(`${HEADER}\n`, 'a,a,c,2026-01-01,q,o\n')),
  'too many columns': `${HEADER}${',x'.repeat(500_000)}\n1,2,3,4,5\n`,
};

const MORE_FILES = {
  'compliance-assignment-service': {
    'too many rows': `${HEADER}\n${'a,a,c,2026-01-01,q,o\n'.repeat(500_001)}`,
  },
};

function routesWithBodies(app) {
  const { paths } = JSON.parse(readFileSync(join(root, 'apps', app, 'openapi.json'), 'utf8'));
  return Object.entries(paths).flatMap(([path, operations]) =>
    Object.entries(operations)
      .filter(([, { requestBody }]) => requestBody)
      .map(([method, { requestBody }]) => ({
        method,
        path,
        takesFile: 'application/octet-stream' in requestBody.content,
      })),
  );
}

/** Workbooks whose sheet starts with some XML. */
async function addWorkbooks(files) {
  const starts = {
    'an endless comment': `<!--${'x'.repeat(256 * MIB)}`,
    'endless attributes': `<a ${Array.from({ length: 2e6 }, (_, n) => `a${n}=""`).join(' ')}`,
    'endless elements': '<a>'.repeat(10 * MIB),
    'endless runs': `<c><is>${'<r><t>text</t></r>'.repeat(2 * MIB)}`,
    'rows that are far apart': `<sheetData>${`<row><c t="str"><v>${'a question '.repeat(9)}→</v></c></row>${' '.repeat(200_000)}`.repeat(1000)}<!--${'x'.repeat(3 * MIB)}`,
  };
  for (const [name, start] of Object.entries(starts)) {
    const edit = (parts) => ({ ...parts, 'xl/worksheets/sheet1.xml': `<worksheet>${start}` });
    files[`a workbook with ${name}`] = gzipSync(await workbookOf({ Data: [] }, { edit }));
  }
}

let server;
beforeAll(() => addWorkbooks(FILES));
beforeAll(async () => (server = await startTemporaryPostgres()));
afterAll(() => server.remove());

describe.each(APPS.filter((app) => app.endsWith('-service')))('%s', (app) => {
  let service, url;
  beforeAll(async () => {
    service = spawnService(app, {
      DATABASE_URL: await createDatabase(server.postgres.url),
      NODE_OPTIONS: `--max-old-space-size=${HEAP_MIB}`,
    });
    url = await service.listening;
  });
  afterAll(() => service.stop());

  async function send(method, path, body) {
    // A tenant for each request, so that no rate limit answers first.
    const caller = { subject: 'tester', tenantId: randomUUID(), roles: ['admin'] };
    const api = new ApiClient(() => url, caller);
    const isRun = path.endsWith('/runs');
    if (isRun) {
      const item = { id: 'a', question: 'Why?', answer: 'Because.', status: 'approved' };
      await api.post('/v1/datasets/a/import', [item]).expect(200);
    }
    const response = await fetch(
      url + path.replaceAll(/{\w+}/g, isRun ? 'a' : randomUUID()) + (isRun ? '?name=a' : ''),
      {
        method: method.toUpperCase(),
        body,
        headers: {
          authorization: `Bearer ${api.token}`,
          'x-tenant-id': caller.tenantId,
          'idempotency-key': randomUUID(),
          'content-type': 'application/json',
          'content-encoding': Buffer.isBuffer(body) ? 'gzip' : 'identity',
        },
      },
    );
    return { status: String(response.status), text: await response.text() };
  }

  async function residentBytes() {
    const metrics = await (await fetch(`${url}/metrics`)).text();
    return Number(/^process_resident_memory_bytes\S* (\d+)/m.exec(metrics)[1]);
  }

  it.each(routesWithBodies(app))(
    '$method $path refuses each',
    async ({ method, path, takesFile }) => {
      // OTLP's metrics are discarded without being parsed.
      const json = path === '/v1/metrics' ? LONG_BODIES : JSON_BODIES;
      const bodies = takesFile ? { ...FILES, ...MORE_FILES[app] } : json;
      for (const [name, body] of Object.entries(bodies)) {
        expect({ name, ...(await send(method, path, body)) }).toEqual({
          name,
          status: expect.stringMatching(/^(400|413)$/),
          text: expect.stringMatching(/(exceeds( the limit of)?|more than|longer than) \d/),
        });
        expect(await residentBytes()).toBeLessThan(MEMORY_LIMIT);
      }
    },
  );
});
