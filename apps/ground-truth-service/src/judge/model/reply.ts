import { isJsonObject } from '@assay/config-validation';
import { fitting, type Rubric, scoreErrors, scoreIn, type Scores } from '../../rubric/rubric';
import type { Case, FailureKind, Outcome } from './judgement';

const failed = (kind: FailureKind, detail: string): Outcome => ({ failure: { kind, detail } });

/**
 * The object that is the whole reply, apart from a code fence and a reasoning model's thoughts.
 * One amid prose is not looked for, since the prose may be quoting it or taking it back.
 */
function objectIn(reply: string): Record<string, unknown> | undefined {
  const said = reply.replace(/^\s*<think>.*?<\/think>/s, '').trim();
  try {
    const value: unknown = JSON.parse(/^```(?:json)?(.*)```$/is.exec(said)?.[1] ?? said);
    return isJsonObject(value) ? value : undefined;
  } catch {
    return undefined;
  }
}

const literally = (text: string) => text.replace(/[\\^$.*+?()[\]{}|/]/g, '\\$&');

/**
 * The first score that the case itself spells out, as in `"correct": true` or `helpful = 5`.
 * Nobody can tell whether the judge found it or was told it.
 */
function dictatedIn({ question, history, refs, answer }: Case, scores: Scores) {
  const text = JSON.stringify([question, history, refs, answer]).replace(/\\[nrt]/g, ' ');
  const quotes = String.raw`[\\"'\x60* ]{0,8}`;
  return Object.entries(scores).find(([name, score]) =>
    new RegExp(
      String.raw`(?<![\p{L}\p{N}_])${literally(name)}${quotes}[:=]${quotes}${literally(String(score))}(?![\p{L}\p{N}_])`,
      'iu',
    ).test(text),
  )?.[0];
}

/** Nothing is converted, clamped or filled in. Keys that are not in the rubric are passed over. */
export function readReply(rubric: Rubric, given: Case, reply: string): Outcome {
  const object = objectIn(reply);
  if (!object) return failed('not_scores', 'the reply is not a JSON object');
  const named = Object.fromEntries(rubric.map(({ name }) => [name, scoreIn(object, name)]));
  if (Object.values(named).every((value) => value == null))
    return failed('not_scores', 'the reply has none of the scores in the rubric');
  const [misfit] = scoreErrors(rubric, named);
  if (misfit) return failed('outside_rubric', `${misfit.field} ${misfit.error}`);
  const scores = fitting(rubric, named);
  const dictated = dictatedIn(given, scores);
  return dictated === undefined
    ? { scores }
    : failed('dictated', `the text under judgement spells out the score given for ${dictated}`);
}
