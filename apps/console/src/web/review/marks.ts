import type { GroundTruthSchemas } from '@assay/client';
import type { Item } from '../items/items';

/** Changes to an item's scores and comment that the service does not have yet. */
export type Marks = Pick<GroundTruthSchemas['Review'], 'scores' | 'comment'>;

export const hasMarks = ({ scores = {}, comment }: Marks): boolean =>
  comment !== undefined || Object.keys(scores).length > 0;

/** An item's scores and comment, or earlier changes, with these laid over them. */
export const marked = (before: Marks | Item, marks: Marks): Marks => ({
  scores: { ...before.scores, ...marks.scores },
  comment: marks.comment === undefined ? before.comment : marks.comment,
});

const onlyScores = ({ scores = {} }: Marks, keeps: (name: string, score: unknown) => boolean) =>
  Object.fromEntries(Object.entries(scores).filter(([name, score]) => keeps(name, score)));

/** What has changed again since `sent` went out. */
export const marksSince = (sent: Marks, marks: Marks): Marks => ({
  scores: onlyScores(marks, (name, score) => score !== sent.scores?.[name]),
  comment: marks.comment === sent.comment ? undefined : marks.comment,
});

/** A score that a changed rubric refuses would keep the answer from ever being saved. */
export const withoutRefused = (marks: Marks, errors: Record<string, string>): Marks => ({
  ...marks,
  scores: onlyScores(marks, (name) => !(`scores.${name}` in errors)),
});
