import type { Reference, Turn } from '../../items/item';
import type { Rubric, Scores } from '../../rubric/rubric';

/** What a dataset's curator asks of the judge. */
export interface Brief {
  rubric: Rubric;
  instructions?: string;
}

/** An answer under judgement, and what it was to. */
export interface Case {
  question: string;
  history?: Turn[];
  refs?: Reference[];
  answer: string;
  /** Answers that are known to be right. */
  referenceAnswers?: string[];
}

/** The server gave no reply. Another try may get one. */
export const PASSING_FAILURES = ['timeout', 'rate_limited', 'unavailable', 'refused'] as const;
/** Another try would end the same way. */
export const LASTING_FAILURES = [
  'rejected',
  'cut_off',
  'not_scores',
  'outside_rubric',
  'dictated',
] as const;
export type FailureKind = (typeof PASSING_FAILURES | typeof LASTING_FAILURES)[number];

export interface Failure {
  kind: FailureKind;
  /** In our own words. It quotes neither the case nor the reply, so it can be logged and kept. */
  detail: string;
  /** How long the server asked to be left alone. */
  retryAfterMs?: number;
  /** The server's own words, which may quote the case or the key. */
  serverSaid?: string;
}

export type Outcome =
  { scores: Scores; failure?: undefined } | { scores?: undefined; failure: Failure };

export type Judgement = Outcome & { tokens: { input: number; output: number } };

export const isPassing = ({ kind }: Failure): boolean =>
  PASSING_FAILURES.some((each) => each === kind);

const FIRST_WAIT_MS = 5000;
const LONGEST_WAIT_MS = 3_600_000;

/** How long to wait after `attempts` calls have failed. `undefined` if no retry can help. */
export function retryDelayMs(failure: Failure, attempts: number) {
  if (!isPassing(failure)) return undefined;
  return Math.max(
    failure.retryAfterMs ?? 0,
    Math.min(FIRST_WAIT_MS * 2 ** (attempts - 1), LONGEST_WAIT_MS),
  );
}
