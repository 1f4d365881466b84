import fc from 'fast-check';
import { CellChanges, Figures } from './cells';
import { subjectOf } from './corrections';
import { ParticipationRules } from './participation';

const HOUR = 3_600_000;
const hour = fc.integer({ min: 0, max: 12 }).map((count) => count * HOUR);
const sometimes = (arbitrary) => fc.option(arbitrary, { freq: 2 });
const mostly = (usual, ...others) => fc.constantFrom(usual, usual, usual, usual, ...others);

const plans = fc.record({
  population: fc.record({
    unitTypes: fc.constant(['user']),
    start: mostly(null, 3 * HOUR),
    end: mostly(null, 11 * HOUR),
    exposure: mostly(null, 'seen', 'seen'),
    cuped: fc.boolean(),
  }),
  variantIds: fc.constant(['a', 'b']),
  segments: fc.constantFrom([], ['os']),
  measures: fc.constant([
    { kind: 'sum', event_type: 'used', field: 'n', window_hours: 3 },
    { kind: 'ratio', event_type: 'used', filter: { os: 'x' }, denominator: { event_type: 'seen' } },
    { kind: 'quantile', event_type: 'used', field: 'n', quantile: 0.5 },
  ]),
});
const standings = fc.record({
  assigned: sometimes(
    hour.map((time) => ({
      time,
      variantId: 'a',
      period: 0,
      day: '1970-01-01',
      segments: {},
      unitType: 'user',
    })),
  ),
  released: fc.constant(null),
  hasOverride: mostly(false, false, true),
  wasTester: fc.constant(false),
});
const facts = fc.array(
  fc.record({
    unitType: mostly('user', 'session'),
    eventType: fc.constantFrom('seen', 'used'),
    time: hour,
    receivedAt: hour,
    named: mostly({ 1: ['a'] }, null, null, { 1: ['b'] }, { 1: ['unknown'] }),
    answerId: mostly(null, 'a1', 'a1', 'a2'),
    revision: mostly(null, 1, 2),
    metrics: fc.record({ n: fc.nat(9) }),
    context: sometimes(fc.record({ os: fc.constantFrom('x', 'y') })),
  }),
  { maxLength: 10 },
);
const timeline = {
  key: 1,
  periods: [{ from: 0 }, { from: 5 * HOUR }],
  halts: [{ from: 7 * HOUR, to: 8 * HOUR }],
};

it('comes to the same cells fact by fact, in any order of arrival, as from all the facts at once', () => {
  let quickSteps = 0;
  fc.assert(
    fc.property(plans, standings, facts, (plan, standing, arriving) => {
      const rules = new ParticipationRules(plan, timeline);
      const fromScratch = (known) => {
        const values = [];
        return {
          participation: rules.evaluate(standing, known, (_, value) => values.push(value)),
          values,
        };
      };
      const count = (cells, { participation }, sign) =>
        participation && cells.addUnit(participation, rules.meters, sign);

      const running = new CellChanges(plan);
      let unit = fromScratch([]);
      count(running, unit, 1);
      arriving.forEach((fact, index) => {
        count(running, unit, -1);
        const hasRival = arriving
          .slice(0, index)
          .some((other) => fact.answerId && subjectOf(other) === subjectOf(fact));
        if (
          unit.participation &&
          rules.canAdd(unit.participation, standing, { ...fact, hasRival })
        ) {
          quickSteps++;
          rules.add(unit.participation, standing, fact, (_, value) => unit.values.push(value));
        } else unit = fromScratch(arriving.slice(0, index + 1));
        count(running, unit, 1);
      });

      const atOnce = new CellChanges(plan);
      const whole = fromScratch(arriving);
      count(atOnce, whole, 1);
      expect(spell(running)).toEqual(spell(atOnce));
      expect(unit.values.toSorted()).toEqual(whole.values.toSorted());
    }),
    { seed: 1, numRuns: 2000 },
  );
  expect(quickSteps).toBeGreaterThan(1000);
});

/** Every figure that is not zero. */
function spell(changes) {
  return changes
    .appliedTo([])
    .flatMap(({ segment, label, variantId, period, ...cell }) => {
      const figures = Figures.of([cell]);
      const sums = [0, 1, 2].flatMap((measure) =>
        figures
          .sumsOf(measure)
          .toJSON()
          .map((sum, at) => [`${measure}.${at}`, sum]),
      );
      return [
        ['units', figures.units],
        ...Object.entries(figures.oddities),
        ...figures.events.entries(),
        ...sums,
      ]
        .filter(([, value]) => Number(value) !== 0)
        .map((figure) => [segment, label, variantId, period, ...figure].join());
    })
    .sort();
}
