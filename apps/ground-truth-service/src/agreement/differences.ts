// When two reviews of an item say the same. Disputes and the figures of agreement share this rule.
import { hash } from 'node:crypto';
import type { BlindReview } from '../items/item.entity';
import { fitting, type Rubric, scoreIn, type Scores } from '../rubric/rubric';

export type Opinion = Pick<BlindReview, 'reviewer' | 'status' | 'answerDigest' | 'scores'>;

/** A text box changes line ends, and a stray space at the end is no other answer. */
export const digestOf = (answer: string | null): string =>
  hash('sha256', (answer ?? '').replace(/\r\n?/g, '\n').normalize().trim(), 'base64url');

const vary = (values: unknown[]) => new Set(values).size > 1;

export const scoreField = (name: string): string => `scores.${name}`;

/**
 * The fields in which the reviews differ, such as `answer` and `scores.correct`. A score that
 * someone left out is no difference, and neither is the text of an answer that was deleted.
 */
export function differencesIn(rubric: Rubric, reviews: Opinion[]): string[] {
  const approvals = reviews.filter(({ status }) => status === 'approved');
  const scores = reviews.map((review) => fitting(rubric, review.scores));
  return [
    ...(vary(reviews.map(({ status }) => status)) ? ['status'] : []),
    ...(vary(approvals.map(({ answerDigest }) => answerDigest)) ? ['answer'] : []),
    ...rubric
      .filter(({ name }) => vary(scores.flatMap((each) => scoreIn(each, name) ?? [])))
      .map(({ name }) => scoreField(name)),
  ];
}

/** The scores that somebody gave, and nobody contradicted. */
export function undisputedScores(rubric: Rubric, reviews: Opinion[]): Scores {
  const differences = differencesIn(rubric, reviews);
  const agreed = rubric.filter(({ name }) => !differences.includes(scoreField(name)));
  return Object.fromEntries(
    reviews.flatMap(({ scores }) => Object.entries(fitting(agreed, scores))),
  );
}
