import { approved, outputs, RUNS, useRuns } from '../runs.fixtures';

const { curator, seed, submit, compare, edit } = useRuns();
const wrongIf = (isWrong) => outputs(40, (n) => isWrong(n) && { output: 'No idea' });
const idsOf = ({ worseItems }) => worseItems.data.map(({ id }) => id);

beforeEach(() => seed(approved(40)));

async function compared(baseline, run, query?) {
  await submit('main', baseline);
  await submit('new', run);
  return compare(query);
}

it('pairs the items, shows a fall, and lists the items that fell', async () => {
  const run = wrongIf((n) => n > 28).toReversed();
  const comparison = await compared(
    wrongIf((n) => n === 1),
    run,
    { limit: 10 },
  );
  expect(comparison).toMatchObject({ verdict: 'worse', items: 40, reasons: [], warnings: [] });
  expect(comparison.scores.exact).toEqual({
    direction: 'higher',
    items: 40,
    mean: 0.7,
    baselineMean: 0.975,
    difference: -0.275,
    ci: [expect.closeTo(-0.436, 2), expect.closeTo(-0.088, 2)],
    // One or none of 13 fair coins, on either side, for two scores.
    pValue: (14 / 2 ** 13) * 2 * 2,
    better: 1,
    worse: 12,
    shown: 'worse',
  });
  const fall = { value: 0, baseline: 1 };
  expect(comparison.worseItems.data[0]).toEqual({
    id: 'q29',
    output: 'No idea',
    baselineOutput: 'Answer 29',
    scores: { exact: fall, f1: fall },
  });
  const { nextCursor: cursor } = comparison.worseItems.pagination;
  expect(idsOf(await compare({ cursor }))).toEqual(['q39', 'q40']);
});

it.each([
  ['noise', (n) => n <= 3, (n) => n > 34, null],
  ['a gain', (n) => n <= 20, () => false, 'better'],
])('passes %s', async (_, before, after, shown) => {
  expect(await compared(wrongIf(before), wrongIf(after))).toMatchObject({
    verdict: 'not_worse',
    scores: { exact: { shown } },
  });
});

it('takes no rounding error for a fall', async () => {
  const comparison = await compared(
    outputs(40, () => ({ grade: 0.1 + 0.2 })),
    outputs(40, () => ({ grade: 0.3 })),
  );
  expect([comparison.scores.grade.worse, idsOf(comparison)]).toEqual([0, []]);
});

it('compares the largest and the smallest numbers', async () => {
  const comparison = await compared(
    outputs(40, (n) => ({ huge: 1e100, tiny: n * Number.MIN_VALUE })),
    outputs(40, () => ({ huge: -1e100, tiny: 0 })),
  );
  expect(comparison.scores).toMatchObject({ huge: { shown: 'worse' }, tiny: { difference: 0 } });
});

it('holds missing outputs against a run, and does not let them shorten its latency', async () => {
  const file = outputs(40, () => ({ latency_ms: 100 }));
  const comparison = await compared(file, file.slice(10));
  expect(comparison).toMatchObject({
    verdict: 'worse',
    scores: { exact: { worse: 10 }, latency_ms: { items: 30, difference: 0 } },
  });
  expect(await compare({ ignore: 'exact,f1' })).toMatchObject({
    verdict: 'inconclusive',
    reasons: [expect.stringContaining('"latency_ms" leaves out 10 items')],
  });
});

describe('the direction of a score', () => {
  const withValue = (name, value) => outputs(40, (n) => ({ [name]: value + n }));

  it('is guessed from its name, with a warning, unless the caller names it', async () => {
    const comparison = await compared(withValue('cost', 1), withValue('cost', 2));
    expect(comparison).toMatchObject({
      verdict: 'worse',
      scores: { cost: { direction: 'lower', difference: 1, worse: 40 } },
      warnings: [expect.stringContaining('a guess')],
    });
    expect(comparison.worseItems.data[0].scores).toEqual({ cost: { value: 3, baseline: 2 } });
    expect(await compare({ higherIsBetter: 'cost' })).toMatchObject({
      verdict: 'not_worse',
      warnings: [],
    });
  });

  it.each([
    ['token_f1', 9, 2, 'worse'],
    ['edits', 2, 9, 'inconclusive'],
    ['error_handling', 9, 2, 'inconclusive'],
    ['score', 2, 9, 'not_worse'],
    ['latency_ms', 9, 2, 'not_worse'],
  ])('makes %s from %i to %i %s', async (name, before, after, verdict) => {
    expect((await compared(withValue(name, before), withValue(name, after))).verdict).toBe(verdict);
    const told = await compare({ [after > before ? 'higherIsBetter' : 'lowerIsBetter']: name });
    expect(told.verdict).toBe('not_worse');
  });

  it("is the baseline's, if only that was told", async () => {
    await submit('main', withValue('edits', 1), { lowerIsBetter: 'edits' });
    await submit('new', withValue('edits', 2));
    expect((await compare()).verdict).toBe('worse');
  });
});

it('lists the items of the score that is shown to be worse, or of the one asked for', async () => {
  const run = wrongIf((n) => n > 30).map((row, at) => ({ ...row, ms: at === 0 ? 11 : 10 }));
  const comparison = await compared(
    outputs(40, () => ({ ms: 10 })),
    run,
  );
  expect(idsOf(comparison)).not.toContain('q1');
  expect(idsOf(await compare({ score: 'ms' }))).toEqual(['q1']);
  await curator().get(`${RUNS}/new/compare/main?score=other`).expect(400);
});

describe('a run does not pass', () => {
  it('over other items or changed answers, unless the caller accepts that', async () => {
    await submit('main', outputs(40));
    await edit('q1', { acceptedAnswers: ['Also'] });
    await edit('q2', { question: 'Another?' });
    await edit('q3', { tags: ['no matter'] });
    await seed(approved(41));
    await submit(
      'new',
      outputs(41, (n) => n <= 2 && { output: 'No idea' }),
    );
    const difference = expect.stringContaining(
      '1 item only in the run, 2 items whose question or answers changed',
    );
    expect(await compare()).toMatchObject({
      verdict: 'inconclusive',
      reasons: [difference],
      items: 38,
      changed: 2,
      onlyInRun: 1,
      onlyInBaseline: 0,
      scores: { exact: { worse: 0 } },
      worseItems: { data: [] },
    });
    expect(await compare({ commonItems: true })).toMatchObject({
      verdict: 'not_worse',
      warnings: [difference],
    });
  });

  it('without a score that the baseline has', async () => {
    const comparison = await compared(
      outputs(40, () => ({ grade: 1 })),
      outputs(40, () => ({ mark: 0 })),
    );
    expect(comparison).toMatchObject({
      verdict: 'inconclusive',
      reasons: [expect.stringContaining('"grade" is a score of the baseline, but not of the run')],
      warnings: [expect.stringContaining('"mark" is not compared')],
    });
    expect((await compare({ ignore: 'grade' })).verdict).toBe('not_worse');
  });

  it.each([
    [outputs(4), wrongIf(() => true), '"main" has no output for 36 items'],
    [
      outputs(40, (n) => n <= 4 && { ms: 1 }),
      outputs(40, () => ({ ms: 9 })),
      '"ms" leaves out 36 items',
    ],
  ])('against a baseline with many holes, %#', async (baseline, run, reason) => {
    expect(await compared(baseline, run)).toMatchObject({
      verdict: 'inconclusive',
      reasons: [expect.stringContaining(reason)],
    });
  });

  it('if nothing is compared', async () => {
    expect(await compared(outputs(40), outputs(40), { ignore: ['exact', 'f1'] })).toMatchObject({
      verdict: 'inconclusive',
      reasons: ['No item has a score in both runs.'],
    });
  });
});
