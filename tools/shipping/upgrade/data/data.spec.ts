import { join } from 'node:path';
import { root, useOutsideFolder } from '../../shipping.fixtures';
import { differences, exceptionsFor } from '../differences.fixtures';
import { BUILD_TIMEOUT_MS, builtRelease, RELEASES } from '../releases.fixtures';
import { assignment, countsAndMeans, expectEventsToWait, isResults } from './assignment.fixtures';
import { Installation } from './installation.fixtures';
import { expectWorkDoneOnce, withWorkWaiting } from './interruption.fixtures';
import { shapesOf } from './messages.fixtures';
import { operationsOf, unused } from './operations.fixtures';
import { expectPersonToBeKnown, fillPerson } from './person.fixtures';
import { SERVICES } from './services.fixtures';
import { send, tenantOf } from './tenant.fixtures';

/**
 * Answers that a release got wrong, and that today's code gives differently on purpose. Each is
 * also in the upgrade notes. `finding` matches the line that the comparison prints.
 */
const CORRECTED_RESULTS = [
  {
    version: '0.1.0',
    finding: /\/results answer\.body\.metrics\S+\.sequential[.:]/,
    why: 'The sequential test takes the pooled variance where it is larger.',
  },
  {
    version: '0.1.0',
    finding: /\/results answer\.body\.metrics\S+\.fixed: was null/,
    why: 'An arm without variance is tested with the pooled variance.',
  },
  {
    version: '0.1.0',
    finding: /\/ranker\/results answer\.body\.metrics\[3\]\S+\.fixed\./,
    why: 'A `mean` is tested on the units that contribute to it.',
  },
  {
    version: '0.1.0',
    finding: /\/results answer\.body\.warnings[[:]/,
    why: 'The warnings follow the corrected tests, and name event types that never arrive.',
  },
];

/** The tables that nothing can put a row in. */
const ALWAYS_EMPTY = {
  'assignment.outbox': 'The service publishes nothing.',
  'ground_truth.rate_limits': 'The service has no rate limit.',
};

jest.setTimeout(300_000);
const outside = useOutsideFolder();

describe.each(RELEASES)('the data of release $version', (release) => {
  const installation = new Installation();
  const corrections = exceptionsFor(release, CORRECTED_RESULTS);
  let tree, operations, released, today;
  let filled, recorded, waiting, isUpgraded;

  beforeAll(async () => {
    tree = await builtRelease(release);
    operations = await operationsOf(tree);
    await installation.open(join(outside, `clock-${release.version}`));
  }, BUILD_TIMEOUT_MS);
  afterAll(() => installation.close());

  /** Leaves these builds running and no other, whatever an earlier step got as far as. */
  async function serveWith(...trees) {
    const keep = async (build, label, folder) =>
      trees.includes(folder)
        ? (build ?? (await installation.start(label, folder)))
        : void (await build?.stop());
    released = await keep(released, 'The release', tree);
    today = await keep(today, "Today's code", root);
  }

  const offeredBy =
    ({ name }) =>
    (route) =>
      operations.some(
        ({ service, method, path }) => service === name && route === `${method} ${path}`,
      );

  /** `newest` is the build that handles events, and so the one to ask for results. */
  async function fill(tenantId, builds, newest = builds.at(-1)) {
    const forResults = tenantOf(installation, tenantId, newest);
    const tenant = { ...tenantOf(installation, tenantId, ...builds), newest: forResults };
    const left = {};
    for (const step of ['fill', 'fillLast'])
      for (const service of SERVICES) {
        const made = await service[step]?.(tenant, offeredBy(service));
        left[service.name] = { ...left[service.name], ...made };
      }
    await installation.settle();
    return { left, exchanges: [...tenant.exchanges, ...forResults.exchanges] };
  }

  async function record(tenantId) {
    const tenant = tenantOf(installation, tenantId, released);
    for (const service of SERVICES) {
      for (const probe of ['/healthz', '/readyz']) await tenant[service.name].get(probe);
      await service.read(tenant, offeredBy(service));
    }
    return tenant.exchanges;
  }

  async function differencesIn(build, exchanges) {
    const found = [];
    for (const { request, answer } of exchanges) {
      const { service, method, path } = request;
      const again = await send(build, installation.clock, request);
      found.push(...differences(answer, again, `${service}: ${method} ${path} answer`));
    }
    return found;
  }

  async function expectBothToAgree(tenantId) {
    await serveWith(tree, root);
    await installation.settle();
    // Apart from `corrections`, so that a passing difference cannot keep a stale entry alive.
    const { unexplained } = exceptionsFor(release, CORRECTED_RESULTS);
    const compare = async () => {
      // The release's results stand still on the new schema.
      const exchanges = (await record(tenantId)).filter((exchange) => !isResults(exchange));
      return unexplained(await differencesIn(today, exchanges));
    };
    // A second look if need be, since a replica hears of a change to an experiment a moment late,
    // and a repeated request assigns a unit to an experiment that has been resumed.
    const found = await compare();
    expect(found.length > 0 ? await compare() : found).toEqual([]);
  }

  async function expectResultsAsBefore(tenantId) {
    const tenant = tenantOf(installation, tenantId, today);
    await assignment.read(tenant);
    const [before, now] = [recorded, tenant.exchanges].map(countsAndMeans);
    expect(differences(before, now, 'results')).toEqual([]);
  }

  // Each step stands on the one before. One whose ground is missing says so instead of timing out.
  const requireThat = (condition) => {
    if (!condition) throw new Error('An earlier step failed, so this one cannot run');
  };

  it('is made by every write that the release offers', async () => {
    await serveWith(tree);
    await fillPerson(tenantOf(installation, 'person', released));
    filled = await fill('before', [released]);
    const writes = operations.filter(({ method }) => method !== 'GET');
    expect(unused(writes, filled.exchanges)).toEqual([]);
  });

  it('is read by every GET, and has rows in every table when the release stops', async () => {
    requireThat(filled);
    waiting = await withWorkWaiting(installation, released, async () => {
      recorded = await record('before');
      await serveWith();
    });
    const reads = operations.filter(({ method }) => method === 'GET');
    expect(unused(reads, recorded)).toEqual([]);
    expect(await installation.emptyTables()).toEqual(Object.keys(ALWAYS_EMPTY).sort());
  });

  describe("under today's code", () => {
    it('gives the same answers', async () => {
      requireThat(waiting);
      await serveWith(root);
      isUpgraded = true;
      await installation.settle();
      expect(corrections.unexplained(await differencesIn(today, recorded))).toEqual([]);
    });

    it('has its waiting messages delivered once, and its waiting work done', async () => {
      requireThat(isUpgraded);
      await expectWorkDoneOnce(installation, today, waiting);
    });
  });

  describe('during a rollout', () => {
    it('is served as before by the release, on the new schema', async () => {
      requireThat(isUpgraded);
      await serveWith(tree, root);
      expect(corrections.unexplained(await differencesIn(released, recorded))).toEqual([]);
    });

    it.each(SERVICES)(
      'lets $app go on with earlier ETags, keys and dead letters',
      async (service) => {
        requireThat(isUpgraded);
        await serveWith(root);
        await service.resume(tenantOf(installation, 'before', today), filled.left[service.name]);
      },
    );

    it('takes every kind of write from both builds in turn', async () => {
      requireThat(isUpgraded);
      await expectBothToAgree('before');
      await fill('by-both', [released, today]);
      await expectBothToAgree('by-both');
      await expectResultsAsBefore('by-both');
    });

    // Alone, or the other build's consumers and jobs might make the writes that this one cannot.
    // Only today's assignment service runs too, since the release leaves events to it.
    it("takes every kind of write from the release alone, and today's code reads it", async () => {
      requireThat(isUpgraded);
      await serveWith(tree);
      const counter = await installation.start("Today's code", root, [assignment]);
      await fill('by-release', [released], counter).finally(counter.stop);
      await expectBothToAgree('by-release');
      await expectResultsAsBefore('by-release');
    });

    it("has the release leave an experiment's events to today's code", async () => {
      requireThat(isUpgraded);
      await serveWith(tree);
      await expectEventsToWait(tenantOf(installation, 'waiting', released), async () => {
        await serveWith(root);
        await installation.settle();
        return tenantOf(installation, 'waiting', today);
      });
    });

    it("takes every kind of write from today's code alone, and the release reads it", async () => {
      requireThat(isUpgraded);
      await serveWith(root);
      await fill('by-today', [today]);
      await expectBothToAgree('by-today');
      await expectResultsAsBefore('by-today');
    });
  });

  it('joins its totals with new links, and erases a user with their earlier visit', async () => {
    requireThat(isUpgraded);
    await serveWith(root);
    await expectPersonToBeKnown(tenantOf(installation, 'person', today));
  });

  it("is announced by today's code with every topic, type, header and field as before", async () => {
    const [before, now] = await Promise.all(
      ['by-release', 'by-today'].map(async (id) => shapesOf(await installation.published(id))),
    );
    requireThat(before.size > 0 && now.size > 0);
    // Today's assignment service ran beside the release, and only it writes to this topic.
    const isReleased = (shape) => !shape.startsWith('assay.experiments.v1 ');
    expect([...before].filter((shape) => isReleased(shape) && !now.has(shape))).toEqual([]);
  });

  it('still differs in each result that is listed as corrected', () => {
    expect(corrections.unused()).toEqual([]);
  });
});
