import type { GroundTruthSchemas } from '@assay/client';
import { connect, type ConnectionOptions } from '../api';
import { printTable, toSeconds } from '../print-table';

type Report = GroundTruthSchemas['JudgeReport'];

const figure = (value: number | null) => value?.toFixed(2) ?? '-';

export const fetchReport = (dataset: string, options: ConnectionOptions): Promise<Report> =>
  connect('ground-truth', options).send('GET', `/v1/datasets/${encodeURIComponent(dataset)}/judge`);

export function printWarnings({ warnings }: Report): void {
  for (const warning of warnings) console.error(`Warning: ${warning}`);
}

function printSection(header: string[], rows: (string | number)[][]): void {
  if (rows.length === 0) return;
  console.log();
  printTable(
    header,
    rows.map((cells) => cells.map(String)),
  );
}

function differencesIn({ judge, expert }: Report['differences'][number]): string {
  return Object.entries(expert)
    .filter(([name, score]) => Object.hasOwn(judge, name) && judge[name] !== score)
    .map(([name, score]) => `${name} ${String(judge[name])}/${String(score)}`)
    .join(', ');
}

export async function showReport(
  dataset: string,
  options: ConnectionOptions & { json?: boolean },
): Promise<void> {
  const report = await fetchReport(dataset, options);
  if (options.json) {
    console.log(JSON.stringify(report, null, 2));
    return;
  }
  const { model, since, scored, failed, waiting, reviewed, tokens } = report;
  console.log(`${model ?? 'No model'}${since ? `, since ${toSeconds(since)}` : ''}`);
  console.log(`${scored} scored, ${failed} failed, ${waiting} waiting, ${reviewed} reviewed`);
  console.log(`Tokens: ${tokens.input} in, ${tokens.output} out`);
  printSection(
    ['SCORE', 'ANSWERS', 'AGREEMENT', 'ALPHA', 'JUDGE', 'EXPERTS'],
    report.entries
      .filter(({ answers }) => answers > 0)
      .map(({ name, answers, agreement, alpha, judgeMean, expertMean }) => [
        name,
        answers,
        ...[agreement, alpha, judgeMean, expertMean].map(figure),
      ]),
  );
  printSection(
    ['ITEM', 'JUDGE/EXPERT', 'QUESTION'],
    report.differences.map((each) => [
      each.id,
      differencesIn(each),
      each.question.replace(/\s+/g, ' '),
    ]),
  );
  printSection(
    ['FAILURE', 'CALLS', 'ANSWERS LOST', 'LAST'],
    report.failures.map(({ kind, calls, answers, lastAt, lastDetail }) => [
      kind,
      calls,
      answers,
      `${toSeconds(lastAt)} ${lastDetail}`,
    ]),
  );
  printWarnings(report);
}
