import { setImmediate } from 'node:timers/promises';
import { ALPHA } from '@assay/statistics';
import {
  alarmRate,
  findingRate,
  judgedRate,
  JUDGES,
  type JudgeScenario,
  type Scenario,
  SCENARIOS,
  type Split,
  SPLITS,
  worthOf,
} from '@assay/statistics/simulation';

const UNITS = 20_000;
/** The share of the variant's units that go missing, for the power of the sample-ratio alarm. */
const LOSS = 0.1;

interface Row {
  name: string;
  runs: number;
  /** It shows what Assay avoids, and may have any number of false alarms. */
  isContrast?: boolean;
  rate(forPower: boolean, trials: { split: Split; runs: number; seed: number }): number;
}

function rowOf([name, scenario]: [string, Scenario]): Row {
  // Each look at a quantile sorts every event again.
  const [runs, growth] = 'q' in scenario ? [100, 0.2] : [200, 0.02];
  // With a margin, it is the claim made in spite of the effect that is false.
  const hasLift = (forPower: boolean) => forPower === (scenario.margin === undefined);
  return {
    name,
    runs,
    rate: (forPower, trials) =>
      findingRate(scenario, {
        ...trials,
        units: UNITS,
        growth,
        lift: hasLift(forPower) ? scenario.effect : 0,
      }),
  };
}

function judgedRowOf(
  [name, scenario]: [string, JudgeScenario],
  reading: Parameters<typeof judgedRate>[1]['reading'] = 'corrected',
): Row {
  return {
    name: reading === 'corrected' ? `judged, ${name}` : `  the ${reading}`,
    runs: 200,
    isContrast: reading === 'judge alone',
    rate: (forPower, trials) =>
      judgedRate(scenario, {
        ...trials,
        reading,
        units: UNITS,
        growth: 0.02,
        lift: forPower ? scenario.effect : 0,
      }),
  };
}

const JUDGED_ROWS = Object.entries(JUDGES).flatMap((judge, index) => [
  judgedRowOf(judge),
  ...(index === 0 ? [judgedRowOf(judge, 'judge alone'), judgedRowOf(judge, 'experts alone')] : []),
]);

const ROWS: Row[] = [
  ...Object.entries(SCENARIOS).map(rowOf),
  {
    name: 'sample-ratio alarm',
    runs: 500,
    rate: (forPower, trials) =>
      alarmRate({ ...trials, units: UNITS, growth: 0.02, loss: forPower ? LOSS : 0 }),
  },
  ...JUDGED_ROWS,
];

const percent = (share: number, digits: number) => `${(share * 100).toFixed(digits)}%`;
const line = (name: string, cells: string[]) =>
  console.log(name.padEnd(42) + cells.map((cell) => cell.padStart(15)).join(''));

function printWorthOfJudges(runs: number): void {
  console.log();
  line('a judge that', ['bias', 'coverage', 'interval', 'reviews saved', 'warned of']);
  for (const [name, scenario] of Object.entries(JUDGES)) {
    const worth = worthOf(scenario, { runs, units: UNITS, seed: 1 });
    line(name, [
      worth.bias.toFixed(4),
      percent(worth.coverage, 1),
      `×${worth.width.toFixed(2)}`,
      percent(worth.saved, 0),
      percent(worth.warned, 0),
    ]);
  }
}

/** Watches simulated experiments, and fails if any kind raises too many false alarms. */
export async function benchCalibration(scale: number): Promise<void> {
  console.log('\ncalibration');
  line('false alarms (power)', Object.keys(SPLITS));
  const failures: string[] = [];
  let seed = 0;
  for (const row of ROWS) {
    const runs = Math.ceil(row.runs * scale);
    const cells = [];
    for (const [name, split] of Object.entries(SPLITS)) {
      const falseAlarms = row.rate(false, { split, runs, seed: ++seed });
      const power = row.rate(true, { split, runs: Math.ceil(runs / 5), seed: ++seed });
      if (falseAlarms > ALPHA && !row.isContrast) failures.push(`${row.name} at ${name}`);
      cells.push(`${percent(falseAlarms, 1)} (${percent(power, 0)})`);
      // Lets Ctrl-C in.
      await setImmediate();
    }
    line(row.name, cells);
  }
  printWorthOfJudges(Math.ceil(200 * scale));
  if (failures.length > 0)
    throw new Error(`More than ${percent(ALPHA, 0)} false alarms: ${failures.join('; ')}`);
}
