import { setImmediate } from 'node:timers/promises';
import { ALPHA } from '@assay/statistics';
import {
  alarmRate,
  findingRate,
  type Scenario,
  SCENARIOS,
  type Split,
  SPLITS,
} from '@assay/statistics/simulation';

const UNITS = 20_000;
/** The share of the variant's units that go missing, for the power of the sample-ratio alarm. */
const LOSS = 0.1;

interface Row {
  name: string;
  runs: number;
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

const ROWS: Row[] = [
  ...Object.entries(SCENARIOS).map(rowOf),
  {
    name: 'sample-ratio alarm',
    runs: 500,
    rate: (forPower, trials) =>
      alarmRate({ ...trials, units: UNITS, growth: 0.02, loss: forPower ? LOSS : 0 }),
  },
];

const percent = (share: number, digits: number) => `${(share * 100).toFixed(digits)}%`;
const line = (name: string, cells: string[]) =>
  console.log(name.padEnd(34) + cells.map((cell) => cell.padStart(15)).join(''));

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
      if (falseAlarms > ALPHA) failures.push(`${row.name} at ${name}`);
      cells.push(`${percent(falseAlarms, 1)} (${percent(power, 0)})`);
      // Lets Ctrl-C in.
      await setImmediate();
    }
    line(row.name, cells);
  }
  if (failures.length > 0)
    throw new Error(`More than ${percent(ALPHA, 0)} false alarms: ${failures.join('; ')}`);
}
