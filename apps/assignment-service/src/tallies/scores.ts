// A judge's and an expert's scores for the same answers.
import { ANSWER_JUDGED, ANSWER_REVIEWED } from '@assay/events';
import type { Fact } from './measuring';

const SCORE_TYPES = [ANSWER_JUDGED, ANSWER_REVIEWED];

/** The types of the facts about the same answer that bear on how one of this type counts. */
export const rivalTypesOf = (type: string): string[] =>
  SCORE_TYPES.includes(type) ? SCORE_TYPES : [type];

/** A judge's score that cannot count, because it names no answer or no service has sent it. */
export const isStrayScore = ({ eventType, answerId }: Fact): boolean =>
  eventType === ANSWER_JUDGED && answerId == null;

/** Each answer that the judge has scored. No fact may replace another. */
export function pairScores(
  facts: Fact[],
  scoreOf: (fact: Fact, eventType: string) => number | undefined,
): { judge: number; expert: number | undefined; isReviewed: boolean }[] {
  const about = facts.filter(({ answerId }) => answerId != null);
  const reviews = new Map(
    about
      .filter(({ eventType }) => eventType === ANSWER_REVIEWED)
      .map((fact) => [fact.answerId, scoreOf(fact, ANSWER_REVIEWED)]),
  );
  return about.flatMap((fact) => {
    const judge = scoreOf(fact, ANSWER_JUDGED);
    if (judge === undefined) return [];
    return { judge, expert: reviews.get(fact.answerId), isReviewed: reviews.has(fact.answerId) };
  });
}
