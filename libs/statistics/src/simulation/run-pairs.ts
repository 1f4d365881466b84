// Two runs over one set of items, to count how often a comparison finds the second worse.
import { compareScores, type Pairs } from '../paired';
import { ALPHA } from '../sequential';
import { Random } from './random';

/** One item's scores in a run and in its baseline. `loss` is 0 when the two are equally good. */
type Draw = (random: Random, loss: number) => [run: number[], baseline: number[]];

/** An answer's `exact` and `f1`. */
const answer = (random: Random, skill: number) =>
  random.chance(skill) ? [1, 1] : [0, Math.floor(random.uniform() * 6) / 7];

/** So large a share of the items can go either way, and the others always come out the same. */
const answers =
  (unsteady: number): Draw =>
  (random, loss) =>
    random.chance(unsteady)
      ? [answer(random, 0.5 - loss), answer(random, 0.5)]
      : [
          [1, 1],
          [1, 1],
        ];

const many = (random: Random, loss: number) =>
  Array.from({ length: 10 }, (_, at) => random.chance(0.7 - (at === 0 ? loss : 0)));

export const RUN_CASES: Record<string, Draw> = {
  'exact and f1': answers(1),
  'exact and f1, a tenth of the items unsteady': answers(0.1),
  'ten scores': (random, loss) => [many(random, loss), many(random, 0)],
  'a latency with a long tail': (random, loss) => [
    [-random.logNormal(1.5) * (1 + 4 * loss)],
    [-random.logNormal(1.5)],
  ],
};

/** The share of `trials` in which some score is shown to be worse. */
export function worseRate(draw: Draw, { items = 50, trials = 1000, loss = 0, seed = 1 }): number {
  const random = new Random(seed);
  let alarms = 0;
  for (let trial = 0; trial < trials; trial++) {
    const scores: Pairs[] = [];
    for (let item = 0; item < items; item++) {
      const [run, baseline] = draw(random, loss);
      run.forEach((value, at) => {
        const { differences } = (scores[at] ??= { count: items, differences: [], reach: 1 });
        if (value !== baseline[at]) differences.push(value - (baseline[at] as number));
      });
    }
    if (compareScores(scores).some(({ difference, pValue }) => difference < 0 && pValue <= ALPHA))
      alarms++;
  }
  return alarms / trials;
}
