import { randomUUID } from 'node:crypto';
import { Database, sql, execute } from '@assay/platform';
import { eventually } from '../eventually';
import type { TestService } from '../test-service';
import { apiKeyExamples } from './api-keys';
import { type Example, expectProblem, type Operation, operationsOf, type Subject } from './subject';

/** A digest of each table's rows. A dry run counts against rate limits, as any request does. */
const DIGESTS = `
  SELECT table_name AS name, md5(query_to_xml(
    format('SELECT t::text FROM %I.%I t ORDER BY 1', table_schema, table_name), false, false, ''
  )::text) AS digest
  FROM information_schema.tables
  WHERE table_schema NOT IN ('pg_catalog', 'information_schema') AND table_name <> 'rate_limits'`;

async function tablesChangedBy(service: TestService, act: () => Promise<unknown>) {
  const before = new Set((await service.sql(DIGESTS)).map((row) => JSON.stringify(row)));
  await act();
  const after = await service.sql(DIGESTS);
  return after.filter((row) => !before.has(JSON.stringify(row))).map(({ name }) => String(name));
}

/** Every service has the relay's dead letters. */
function deadLetterExamples({ definition: { basePath } }: Subject): Subject['writes'] {
  const setAside = async (service: TestService) => {
    const id = randomUUID();
    const headers = { ce_id: id, ce_type: 'note', tenant_id: service.tenant };
    await service.sql(
      `INSERT INTO dead_letters (id, tenant_id, consumer, topic, headers, value, reason, created_at)
       VALUES ($1, $2, 'outbox', 'notes', $3, '{}', 'refused', now())`,
      [id, service.tenant, headers],
    );
    return `${basePath}/dead-letters/${id}`;
  };
  return {
    [`DELETE ${basePath}/dead-letters/{id}`]: async (service) => ({
      path: await setAside(service),
    }),
    [`POST ${basePath}/dead-letters/{id}/replay`]: async (service) => ({
      path: `${await setAside(service)}/replay`,
    }),
  };
}

export function describeWrites(service: TestService, subject: Subject): void {
  const operations = operationsOf(subject.definition).filter(({ method }) => method !== 'get');
  const examples = {
    ...subject.writes,
    ...deadLetterExamples(subject),
    ...apiKeyExamples(subject),
  };
  const auditTables = ['audit_entries', ...(subject.auditTables ?? [])];

  /** Each request of one test has the same key, so a dry run that used it up would show. */
  async function prepare({ name, method }: Operation) {
    const { path, body, headers = {} } = (await examples[name]?.(service)) as Example;
    await service.runJobs();
    const key = randomUUID();
    return (query = {}, moreHeaders = {}) => {
      const admin = service.as('admin');
      const request = Buffer.isBuffer(body)
        ? admin.request(method, path).type('text/csv').send(body)
        : admin.request(method, path, body);
      return request.query(query).set({ 'idempotency-key': key, ...headers, ...moreHeaders });
    };
  }
  const named = (some: Operation[]) => some.map((each) => [each.name, each] as const);

  describe('writes', () => {
    it('all have an example', () => {
      expect(Object.keys(examples).sort()).toEqual(operations.map(({ name }) => name).sort());
    });

    it.each(named(operations))(
      '%s: a dry run changes no table, or is refused',
      async (_, operation) => {
        const send = await prepare(operation);
        const isManaged = operation.parameters.includes('dry_run');
        const statuses: number[] = [];
        const inDryRuns = await tablesChangedBy(service, async () => {
          for (const flag of ['dry_run', 'dryRun', 'dry-run'])
            statuses.push((await send({ [flag]: 'true' })).status);
          await send({ dry_run: '1' }).expect(400, /dry_run/);
        });
        expect(inDryRuns).toEqual([]);

        // The same request for real, to show that there was something to hold back.
        let status = 0;
        const changed = await tablesChangedBy(service, async () => ({ status } = await send()));
        expect(status).toBeLessThan(300);
        const expected = isManaged || operation.storesNothing ? status : 400;
        expect(statuses).toEqual([expected, expected, expected]);
        expect(changed.length === 0).toBe(operation.storesNothing);
        expect(changed.some((table) => auditTables.includes(table))).toBe(isManaged);
      },
    );

    const serving = operations.filter(({ name }) => subject.servingWrites.includes(name));
    it.each(named(serving))(
      '%s: works while other tenants fill the heavy pool',
      async (_, operation) => {
        expect(serving).toHaveLength(subject.servingWrites.length);
        const send = await prepare(operation);
        const lock = await service.hold('SELECT pg_advisory_xact_lock(1)');
        // Two tenants, since one can hold only half of it.
        const heavyWork = Array.from({ length: 20 }, (_, index) =>
          service.app
            .get(Database)
            .heavy({ name: 'test', tenantId: `busy ${index % 2}` }, (db) =>
              execute(db, sql`SELECT pg_advisory_xact_lock_shared(1)`),
            ),
        );
        try {
          await eventually(async () => expect(await service.blockedQueries()).toBe(4));
          expect((await send()).ok).toBe(true);
          await service.anonymous.get(`${subject.definition.basePath}/readyz`).expect(200);
        } finally {
          await lock.release();
          await Promise.all(heavyWork);
        }
      },
    );

    const conditional = operations.filter(
      ({ method, parameters }) => /put|patch/.test(method) || parameters.includes('If-Match'),
    );
    if (conditional.length === 0) return;
    it.each(named(conditional))('%s: a stale If-Match is refused', async (_, operation) => {
      const send = await prepare(operation);
      const stale = await send({}, { 'if-match': '"stale"' });
      expectProblem(stale, subject.definition.writes?.versionMismatch?.status ?? 412);
      expect(operation.parameters).toContain('If-Match');
      // So the example must be of something that exists.
      expect(stale.headers.etag).toMatch(/^".+"$/);
      expect((await send({}, { 'if-match': `W/${stale.headers.etag ?? ''}` })).ok).toBe(true);
    });
  });
}
