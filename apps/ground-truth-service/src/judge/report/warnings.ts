import type { Dataset } from '../../datasets/dataset.entity';
import type { DayTally, JudgeDay } from '../judge.entities';
import { LONGEST_WAIT_DAYS } from '../queue/judge-queue';
import { judgesProduction } from '../setup';
import type { JudgeReport } from './report.dto';

export const RECENT_DAYS = 7;
const ENOUGH_REVIEWS = 20;
const TOLERATED_FAILURES = 0.05;
const TOLERATED_WAIT_MS = 3_600_000;

export interface Circumstances {
  dataset: Dataset;
  /** The tenant's other datasets that sample production answers. */
  others: Dataset[];
  recentDays: JudgeDay[];
  longestWaitMs: number;
}

export const sumOf = (days: JudgeDay[], tally: DayTally): number =>
  days.reduce((sum, day) => sum + (day.tally === tally ? day.answers : 0), 0);

const metricNamesOf = ({ rubric }: Dataset) =>
  (rubric ?? []).filter(({ kind }) => kind !== 'choice').map(({ name }) => name);

function* aboutSettings({ dataset, others }: Circumstances, { model }: Pick<JudgeReport, 'model'>) {
  if (!model)
    yield 'No model is called, because the service has no JUDGE_BASE_URL and JUDGE_MODEL.';
  if (!judgesProduction(dataset)) {
    yield 'No production answers are judged, because the dataset has no judge.sampleRate above 0.';
    return;
  }
  if (!dataset.capture?.sampleRate)
    yield "No answers are captured for experts, so nothing corrects the judge's bias. Set capture.sampleRate.";
  const own = metricNamesOf(dataset);
  if (own.length === 0) yield 'The rubric has only choices, which give an experiment no metric.';
  for (const other of others) {
    const shared = metricNamesOf(other).filter((name) => own.includes(name));
    if (shared.length > 0)
      yield (
        `The dataset "${other.name}" also scores production answers for: ${shared.join(', ')}. ` +
        'Results cannot tell the two apart: on one answer the later score replaces the earlier, and a ' +
        'judged metric is biased unless both review the same share of what is judged. Give the scores different names.'
      );
  }
}

function* aboutLosses(
  { recentDays, longestWaitMs }: Circumstances,
  { scored, failed }: Pick<JudgeReport, 'scored' | 'failed'>,
) {
  const [passedOver, expired] = [sumOf(recentDays, 'passed_over'), sumOf(recentDays, 'expired')];
  if (passedOver > 0)
    yield (
      `Answers that were neither judged nor captured in the last ${RECENT_DAYS} days, for lack of room under dailyLimit: ${passedOver}. ` +
      'So the scores stand for the early hours of the day, in UTC. Lower judge.sampleRate to cover all of it.'
    );
  if (expired > 0)
    yield `Answers that were given up in the last ${RECENT_DAYS} days, after waiting for ${LONGEST_WAIT_DAYS}: ${expired}.`;
  if (longestWaitMs > TOLERATED_WAIT_MS)
    yield `An answer has waited for ${Math.floor(longestWaitMs / 60_000)} minutes. Look at the failures, or raise JUDGE_CONCURRENCY.`;
  if (failed > TOLERATED_FAILURES * (scored + failed))
    yield `The judge gave no score for ${failed} of ${scored + failed} answers. A judged metric leaves those out, and they may be unlike the rest.`;
}

function* aboutAgreement({ entries }: Pick<JudgeReport, 'entries'>) {
  for (const { name, answers, alpha } of entries)
    if (answers >= ENOUGH_REVIEWS && alpha !== null && alpha <= 0)
      yield `On "${name}" the judge agrees with the experts no more than chance would. Try other instructions, or a stronger model.`;
}

export const warningsFor = (
  circumstances: Circumstances,
  figures: Omit<JudgeReport, 'warnings'>,
): string[] => [
  ...aboutSettings(circumstances, figures),
  ...aboutLosses(circumstances, figures),
  ...aboutAgreement(figures),
];
