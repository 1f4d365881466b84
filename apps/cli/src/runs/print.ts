import { printTable } from '../print-table';
import { counted } from '../wording';
import type { Comparison, Run, SubmittedRun } from './runs-api';

const OUTPUT_WIDTH = 40;

export function figure(value: number | null): string {
  if (value === null) return '-';
  const size = Math.abs(value);
  if (size >= 100) return value.toFixed(0);
  return size === 0 || size >= 0.01 ? value.toFixed(3) : value.toPrecision(2);
}

const signed = (value: number) => (value > 0 ? '+' : '') + figure(value);

function excerpt(output: string | null): string {
  if (output === null) return '(missing)';
  const characters = Array.from(output.slice(0, 1000).trim().replace(/\s+/g, ' '));
  return characters.slice(0, OUTPUT_WIDTH).join('') + (characters.length > OUTPUT_WIDTH ? '…' : '');
}

export function printIssues({ errors, warnings, rejected }: SubmittedRun): void {
  for (const { message } of [...errors, ...warnings]) console.error(message);
  if (rejected > 0) console.error(`${counted(rejected, 'row')} left out.`);
}

export function printRun({ name, snapshot, items, missing, scores, judge }: Run): void {
  const set = snapshot === null ? '' : ` of the snapshot "${snapshot}"`;
  console.log(
    `"${name}": ${counted(items, 'item')}${set}, ${missing.toLocaleString('en')} missing.`,
  );
  printTable(
    ['SCORE', 'MEAN', '95% INTERVAL', 'ITEMS'],
    Object.entries(scores).map(([score, { mean, ci, items }]) => [
      score,
      figure(mean),
      ci?.map(figure).join(' to ') ?? '-',
      String(items),
    ]),
  );
  if (judge && judge.pending + judge.failed > 0)
    console.log(
      `The judge has ${counted(judge.pending, 'output')} to go, and gave up on ${judge.failed}` +
        (judge.failure ? ` (${judge.failure}).` : '.'),
    );
}

function printScores({ scores }: Comparison): void {
  printTable(
    ['SCORE', 'BASELINE', 'RUN', 'DIFFERENCE', '95% INTERVAL', 'BETTER', 'WORSE', 'P', 'SHOWN'],
    Object.entries(scores).map(([name, score]) => [
      score.direction === 'lower' ? `${name} (lower is better)` : name,
      figure(score.baselineMean),
      figure(score.mean),
      signed(score.difference),
      score.ci.map(signed).join(' to '),
      String(score.better),
      String(score.worse),
      score.pValue < 0.001 ? '<0.001' : score.pValue.toFixed(3),
      score.shown ?? '-',
    ]),
  );
}

function printWorseItems({ worseItems: { data, pagination } }: Comparison): void {
  if (data.length === 0) return;
  console.log(
    `\n${pagination.nextCursor ? `The first ${data.length} items` : 'Items'} that got worse:`,
  );
  printTable(
    ['ID', 'ON', 'BASELINE', 'RUN'],
    data.map(({ id, scores, baselineOutput, output }) => [
      id,
      Object.keys(scores).join(', '),
      excerpt(baselineOutput),
      excerpt(output),
    ]),
  );
}

function conclusionOf({ run, baseline, verdict, scores }: Comparison): string {
  if (verdict === 'not_worse')
    return `PASS: no score of "${run}" is shown to be worse than in "${baseline}".`;
  if (verdict === 'inconclusive')
    return `INCONCLUSIVE: "${run}" cannot pass, for the reasons above.`;
  const worse = Object.keys(scores).filter((name) => scores[name]?.shown === 'worse');
  return `FAIL: "${run}" is worse than "${baseline}" on ${worse.join(', ')}.`;
}

/** `saidAlready` has the warnings that need not be repeated. */
export function printComparison(comparison: Comparison, saidAlready: string[] = []): void {
  console.log(`\nAgainst "${comparison.baseline}", on ${counted(comparison.items, 'item')}:`);
  printScores(comparison);
  printWorseItems(comparison);
  console.log();
  for (const warning of comparison.warnings)
    if (!saidAlready.includes(warning)) console.log(`Note: ${warning}`);
  for (const reason of comparison.reasons) console.log(reason);
  console.log(conclusionOf(comparison));
}
