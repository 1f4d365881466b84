import { printComparison, printIssues, printRun } from './print';
import { type Comparison, type DatasetOptions, type Run, RunsApi } from './runs-api';

export const EXIT = { not_worse: 0, worse: 1, inconclusive: 2 };
const ITEMS_SHOWN = '10';

interface GateOptions extends DatasetOptions {
  higherIsBetter?: string[];
  lowerIsBetter?: string[];
  ignore?: string[];
  commonItems?: boolean;
  /** In seconds. */
  wait: number;
  json?: boolean;
}

interface SubmitOptions extends GateOptions {
  name: string;
  against?: string;
  dryRun?: boolean;
}

async function compare(
  api: RunsApi,
  run: Run,
  baseline: Run,
  options: GateOptions,
  deadline: number,
) {
  const { higherIsBetter, lowerIsBetter, ignore, commonItems } = options;
  if (run.judge) await api.judged(baseline, deadline);
  const query = { higherIsBetter, lowerIsBetter, ignore, commonItems, limit: ITEMS_SHOWN };
  return api.compare(run.name, baseline.name, query);
}

function checkDistinct(name: string, baseline: string | undefined): void {
  if (name === baseline)
    throw new Error('A run is never worse than itself: name another baseline.');
}

/** A fault of the run keeps it from passing, but does not excuse a fall. */
function withFaults(comparison: Comparison, faults: string[]): Comparison {
  if (faults.length === 0) return comparison;
  const verdict = comparison.verdict === 'worse' ? 'worse' : 'inconclusive';
  return { ...comparison, verdict, reasons: [...faults, ...comparison.reasons] };
}

export async function submitRun(file: string, options: SubmitOptions): Promise<void> {
  const { url, token, tenant, dataset, against, commonItems, wait, json, ...query } = options;
  checkDistinct(query.name, against);
  // An unset variable in a script must not switch the gate off.
  if (against?.trim() === '') throw new Error('--against is empty.');
  if (against && query.dryRun)
    throw new Error('A dry run stores nothing to compare: leave out --against.');
  const api = new RunsApi(options);
  const baseline = against === undefined ? undefined : await api.get(against);

  const submitted = await api.submit(file, query);
  printIssues(submitted);
  const deadline = Date.now() + wait * 1000;
  const run = { ...submitted, ...(!query.dryRun && (await api.judged(submitted, deadline))) };
  const faults = run.errors.length > 0 ? ['The file has errors.'] : [];
  const comparison =
    baseline && withFaults(await compare(api, run, baseline, options, deadline), faults);

  if (json) console.log(JSON.stringify({ run, comparison }, null, 2));
  else {
    printRun(run);
    if (comparison)
      printComparison(
        comparison,
        run.warnings.map(({ message }) => message),
      );
  }
  const isWhole =
    faults.length === 0 && (query.dryRun || !run.judge || run.judge.status === 'done');
  process.exitCode = EXIT[comparison?.verdict ?? (isWhole ? 'not_worse' : 'inconclusive')];
}

export async function compareRuns(
  name: string,
  against: string,
  options: GateOptions,
): Promise<void> {
  checkDistinct(name, against);
  const api = new RunsApi(options);
  const deadline = Date.now() + options.wait * 1000;
  const baseline = await api.get(against);
  const run = await api.judged(await api.get(name), deadline);
  const comparison = await compare(api, run, baseline, options, deadline);
  if (options.json) console.log(JSON.stringify({ run, comparison }, null, 2));
  else printComparison(comparison);
  process.exitCode = EXIT[comparison.verdict];
}
