import { randomUUID } from 'node:crypto';
import fc from 'fast-check';
import { change, move, outcome, split } from '../experiments/experiments.fixtures';
import { MAX_LINKS } from '../people/link-graph';
import { metric, times, useResults } from '../results/results.fixtures';

const { service, probe, results, setUp, seen, accepted, at, totals } = useResults();

/** `u1` is a user, and `s1` a session. */
const unit = (id) => ({ unit_type: id.startsWith('u') ? 'user' : 'session', unit_id: id });
const login = (id, other, fields?) =>
  seen(id, undefined, { ...unit(id), links: [unit(other)], ...fields });
const purchase = (id, arm?, value = 1) => accepted(id, arm, value, unit(id));
const assign = (id) => outcome(service, id, unit(id));
const warnings = async () => (await results()).warnings.join('\n');

it('counts a purchase after login for the visit before it', async () => {
  await setUp({ unit_type: 'session' });
  await assign('s1');
  await probe.publishEvents([accepted('u1', undefined, 1, at(-1)), purchase('u1')]);
  expect(await totals()).toEqual([1, 0]);
  await probe.publishEvents([login('u1', 's1')]);
  expect(await totals()).toEqual([1, 1]);
  await probe.publishEvents([purchase('u1')]);
  expect(await totals()).toEqual([1, 2]);
});

it('counts a session that names an experiment for users, once it is linked to one', async () => {
  await setUp();
  await probe.publishEvents([purchase('s1', 0)]);
  expect(await warnings()).toContain('1 unit of the type session');
  await probe.publishEvents([login('u1', 's1')]);
  expect(await totals()).toEqual([1, 1]);
  expect(await warnings()).not.toContain('of the type session');

  await probe.publishEvents([login('u2', 's1')]);
  expect(await totals()).toEqual([0, 0]);
  expect(await warnings()).toContain('1 unit of the type session');
});

it('keeps apart a user and a session that have the same id', async () => {
  await setUp({ metrics: [metric('sum')] });
  await Promise.all([outcome(service, '42'), assign('u1')]);
  const session = { unit_type: 'session', unit_id: '42' };
  await probe.publishEvents([
    accepted('42', undefined, 1),
    accepted('42', undefined, 10, { ...session, links: [unit('u1')] }),
  ]);
  expect(await totals()).toEqual([2, 11]);
  await probe.erase(unit('u1'));
  expect(await totals()).toEqual([1, 1]);
});

it('says when it does not follow a link', async () => {
  await setUp({ unit_type: 'session' });
  await assign('s0');
  await probe.publishEvents([purchase('u1'), ...times(MAX_LINKS, (n) => login('u1', `s${n}`))]);
  expect(await totals()).toEqual([1, 1]);
  await probe.publishEvents([login('u1', 's-one-more')]);
  expect(await totals()).toEqual([1, 0]);
  expect(await warnings()).toContain('Some links of 1 unit are not followed');
});

it('warns of the bias from people with several assigned ids, under an uneven allocation', async () => {
  await setUp({ unit_type: 'session', variants: split({ control: 0.9, treatment: 0.1 }) });
  await Promise.all([assign('s1'), assign('s2')]);
  await probe.publishEvents([login('u1', 's1'), login('u1', 's2')]);
  expect(await warnings()).toContain('Several ids of one person were assigned: 1 unit');
});

it('leaves a completed experiment as it was, and keeps the facts that it counted', async () => {
  await setUp({ unit_type: 'session' });
  await Promise.all([assign('s1'), assign('s2')]);
  await probe.publishEvents([login('u1', 's1'), purchase('u1'), purchase('u2')]);
  service.clock.advance({ hours: 1 });
  await move(service, 'complete').expect(200);
  await probe.publishEvents([login('u1', 's2')]);
  service.clock.advance({ days: 31 });
  await service.runJobs();
  await change(service, { metrics: [metric('sum')] }).expect(200);
  expect(await totals()).toEqual([2, 1]);
  expect(
    await service.sql("SELECT FROM facts WHERE unit_id = 'u2' AND tenant_id = $1", [
      service.tenant,
    ]),
  ).toEqual([]);
});

it('takes no link from an event that the erasure of its other end has overtaken', async () => {
  await setUp({ unit_type: 'session' });
  await assign('s1');
  const received_at = at(0).timestamp;
  service.clock.advance({ seconds: 1 });
  await probe.erase(unit('u1'));
  await probe.publishEvents([login('s1', 'u1', { received_at })]);
  const links = () => service.sql('SELECT FROM links WHERE tenant_id = $1', [service.tenant]);
  expect(await links()).toEqual([]);
  service.clock.advance({ seconds: 1 });
  await probe.publishEvents([login('s1', 'u1')]);
  expect(await links()).toHaveLength(2);
});

it('counts an event from the far future at its time of arrival', async () => {
  await setUp({ metrics: [metric('count', { window_hours: 1 })] });
  await assign('u1');
  await probe.publishEvents([accepted('u1', undefined, 1, { timestamp: '9999-01-01T00:00:00Z' })]);
  expect(await totals()).toEqual([1, 1]);
});

describe('in any order of links, assignments and events', () => {
  const [USERS, SESSIONS] = [times(3, (n) => `u${n}`), times(5, (n) => `s${n}`)];
  const id = fc.constantFrom(...USERS, ...SESSIONS);
  const step = fc.oneof(
    fc.record({ assign: id }),
    fc.record({
      buy: id,
      value: fc.integer({ min: 1, max: 99 }),
      arm: fc.constantFrom(undefined, undefined, undefined, 0, 1),
    }),
    fc.record({
      link: fc.tuple(fc.constantFrom(...USERS), fc.constantFrom(...SESSIONS)),
      isReversed: fc.boolean(),
    }),
  );

  /** The rules, worked out from the whole story at once. */
  function expected(steps, type, variants) {
    const usersOf = (session) => [
      ...new Set(steps.flatMap(({ link }) => (link?.[1] === session ? link[0] : []))),
    ];
    const personOf = (each) => (usersOf(each).length === 1 ? usersOf(each)[0] : each);
    const figures = { mixed: 0, arms: [0, 1].map(() => ({ units: 0, sum: 0 })) };
    for (const person of new Set([...USERS, ...SESSIONS].map(personOf))) {
      const ids = [...USERS, ...SESSIONS].filter((each) => personOf(each) === person);
      if (!ids.some((each) => unit(each).unit_type === type)) continue;
      const held = ids.flatMap((each) => variants.get(each) ?? []);
      const counting = steps.filter(
        ({ buy, arm }) => ids.includes(buy) && (held.length > 0 || arm !== undefined),
      );
      const arms = [...new Set([...held, ...counting.flatMap(({ arm }) => arm ?? [])])];
      if (arms.length > 1) figures.mixed++;
      if (arms.length !== 1) continue;
      figures.arms[arms[0]].units++;
      figures.arms[arms[0]].sum += counting.reduce((sum, { value }) => sum + value, 0);
    }
    return figures;
  }

  async function measured() {
    const { multiple_exposures, metrics } = await results();
    const arms = metrics[0].variants.map(({ units, mean }) => ({
      units,
      sum: Math.round(units * mean),
    }));
    return { mixed: multiple_exposures, arms };
  }

  it('gives the results that the whole story does, also after a recount and an erasure', async () => {
    const stories = fc.record({
      type: fc.constantFrom('user', 'session'),
      batches: fc.array(fc.array(step, { minLength: 1, maxLength: 5 }), {
        minLength: 4,
        maxLength: 7,
      }),
      erased: id,
    });
    let linkedRuns = 0;
    await fc.assert(
      fc.asyncProperty(stories, async ({ type, batches, erased }) => {
        service.tenant = randomUUID();
        const experiment = await setUp({
          id: randomUUID(),
          unit_type: type,
          metrics: [metric('sum')],
        });
        const variants = new Map();
        for (const batch of batches) {
          for (const { assign: each } of batch) {
            if (each === undefined || unit(each).unit_type !== type) continue;
            const name = await assign(each);
            variants.set(
              each,
              experiment.variants.findIndex((variant) => variant.name === name),
            );
          }
          await probe.publishEvents(
            batch.flatMap(({ buy, arm, value, link, isReversed }) => {
              if (link) return login(...(isReversed ? link.toReversed() : link));
              return buy ? purchase(buy, arm, value) : [];
            }),
          );
        }
        const steps = batches.flat();
        const whole = expected(steps, type, variants);
        expect(await measured()).toEqual(whole);
        await change(service, { metrics: [metric('sum'), metric('count')] }).expect(200);
        expect(await measured()).toEqual(whole);
        const unlinked = expected(
          steps.filter(({ link }) => !link),
          type,
          variants,
        );
        if (JSON.stringify(unlinked) !== JSON.stringify(whole)) linkedRuns++;

        await probe.erase(unit(erased));
        variants.delete(erased);
        const rest = steps.filter(({ buy, link }) => buy !== erased && !link?.includes(erased));
        expect(await measured()).toEqual(expected(rest, type, variants));
      }),
      { seed: 1, numRuns: 20, endOnFailure: true },
    );
    expect(linkedRuns).toBeGreaterThan(10);
  });
});
