// Captured answers that an expert scored badly, and yet approved as they were.
import { queryRows, sql } from '@assay/platform';
import type { EntityManager } from 'typeorm';
import { isUnchanged } from '../capture/unchanged';
import type { Content } from '../items/item';
import { fitting, metricsOf, type Rubric, type Scores } from '../rubric/rubric';
import type { Run } from './run.entity';
import { directionOf, JUDGE_PREFIX, judgeScoresOf } from './scores';

/** Whether any score is on the worse side of its scale's middle. */
function isUnfavourable(run: Run, rubric: Rubric, scores: Scores): boolean {
  const specs = [...run.scores, ...judgeScoresOf(rubric)];
  return Object.entries(metricsOf(fitting(rubric, scores))).some(([name, value]) => {
    const spec = specs.find((each) => each.name === JUDGE_PREFIX + name);
    if (!spec) return false;
    const middle = ((spec.floor ?? 0) + (spec.ceiling ?? 1)) / 2;
    return directionOf(spec) === 'higher' ? value < middle : value > middle;
  });
}

/** The ids of those among `items`, which can be a snapshot's. */
export async function faultedAnswers(
  db: EntityManager,
  run: Run,
  rubric: Rubric,
  items: Content[],
): Promise<string[]> {
  if (rubric.length === 0) return [];
  const answers = new Map(items.map(({ id, answer }) => [id, answer]));
  const captured = await queryRows<{ id: string; answer: string; scores: Scores }>(
    db,
    sql`SELECT o.id, o.answer, i.scores FROM origins o,
          LATERAL (SELECT scores FROM items WHERE dataset_key = o.dataset_key AND id = o.id LIMIT 1) i
        WHERE o.dataset_key = ${run.datasetKey} AND o.id = ANY(${[...answers.keys()]}::text[])`,
  );
  return captured
    .filter(({ scores }) => isUnfavourable(run, rubric, scores))
    .filter(({ id, answer }) => isUnchanged(answer, answers.get(id) ?? null))
    .map(({ id }) => id);
}

export const warningAbout = (ids: string[]): string =>
  `${ids.length} captured ${ids.length === 1 ? 'answer was' : 'answers were'} approved unchanged with an unfavourable score, such as that of the item "${ids[0]}". Runs take these for right answers: have an expert correct or clear them.`;
