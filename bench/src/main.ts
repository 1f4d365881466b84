import { cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { messageOf } from '@assay/problem-details';
import { benchAssignments } from './assignments';
import { serveBareRoute } from './bare-route';
import { benchCalibration } from './calibration';
import { benchCapture, benchMasking } from './capture';
import { benchCompliance } from './compliance';
import { benchFiles } from './files';
import { benchGroundTruth } from './ground-truth';
import { benchHistory } from './history';
import { benchIngestion } from './ingestion';
import { benchConsumer, benchFreshness, benchNewMetric, benchResults } from './results';
import { type Benchmark, Rig } from './rig';
import { benchGate, benchRuns } from './runs';

const BENCHMARKS: Record<string, Benchmark> = {
  assignments: benchAssignments,
  ingestion: benchIngestion,
  history: benchHistory,
  consumer: benchConsumer,
  freshness: benchFreshness,
  results: benchResults,
  'new-metric': benchNewMetric,
  compliance: benchCompliance,
  'ground-truth': benchGroundTruth,
  capture: benchCapture,
  masking: benchMasking,
  files: benchFiles,
  runs: benchRuns,
};

const NAMES = [...Object.keys(BENCHMARKS), 'calibration', 'gate'];

const USAGE = `npm run bench -- [${NAMES.join(' ')}]

  --seconds 2     how long each case runs in a round
  --rounds 7      how many rounds the medians are of
  --scale 1       multiplies the units, people, items or simulated runs
  --unleash DIR   also measures the Unleash that is installed there`;

async function main(): Promise<void> {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: {
      seconds: { type: 'string', default: '2' },
      rounds: { type: 'string', default: '7' },
      scale: { type: 'string', default: '1' },
      unleash: { type: 'string' },
      help: { type: 'boolean' },
    },
  });
  if (values.help) {
    console.log(USAGE);
    return;
  }
  const options = {
    seconds: Number(values.seconds),
    rounds: Number(values.rounds),
    scale: Number(values.scale),
  };
  if (!Object.values(options).every((value) => value > 0))
    throw new Error('--seconds, --rounds and --scale take numbers above 0');
  console.log(`${cpus().length} × ${cpus()[0]?.model ?? 'unknown CPU'}, Node ${process.version}`);
  // So that Ctrl-C leaves no gigabytes of data behind.
  const interruption = new Promise((_, reject) =>
    process.on('SIGINT', () => reject(new Error('Interrupted'))),
  );
  interruption.catch(() => undefined);

  for (const name of positionals.length > 0 ? positionals : NAMES) {
    // A simulation, so it needs no rig.
    if (name === 'calibration') {
      await Promise.race([benchCalibration(options.scale), interruption]);
      continue;
    }
    if (name === 'gate') {
      benchGate(options.scale);
      continue;
    }
    const benchmark = BENCHMARKS[name];
    if (!benchmark)
      throw new Error(`There is no benchmark "${name}". Choose from: ${NAMES.join(', ')}`);
    console.log(`\n${name}`);
    const rig = await Rig.start({ ...options, unleash: values.unleash });
    try {
      await Promise.race([benchmark(rig), interruption]);
    } finally {
      await rig.stop();
    }
  }
}

(process.env.BENCH_BARE_ROUTE ? serveBareRoute() : main()).catch((error: unknown) => {
  console.error(messageOf(error));
  process.exit(1);
});
