// Which of the things that results show are worth telling people, given what they have been told.
import type { Results } from '../results.dto';

/** What has stood for this long is no longer taken for a wobble. */
const SETTLED_MS = 86_400_000;

/** The course of one signal, whose value is null while it has nothing to say. */
export interface Track {
  value: string | null;
  since: number;
  /** What has been announced since it last settled, the latest last. */
  told: string[];
}

export interface Memory {
  /** An analysis that starts anew forgets the rest. */
  analysisStart?: number | undefined;
  recommendation?: Track;
  alarm?: Track;
}

/** A value is news at once the first time, and on a return only once it has settled. */
export function follow(
  before: Track | undefined,
  value: string | null,
  now: number,
): { track: Track; isNews: boolean } {
  const told = before?.told ?? [];
  const since = before?.value === value ? before.since : now;
  const hasSettled = now - since >= SETTLED_MS;
  const isNews = value !== null && (hasSettled ? told.at(-1) !== value : !told.includes(value));
  if (hasSettled) return { isNews, track: { value, since, told: value === null ? [] : [value] } };
  return { isNews, track: { value, since, told: isNews ? [...told, value] : told } };
}

export function newsIn(
  { recommendation: { action, variant_name = '' }, srm }: Pick<Results, 'recommendation' | 'srm'>,
  analysisStart: number | undefined,
  memory: Memory,
  now: number,
): { memory: Memory; isNewRecommendation: boolean; isNewAlarm: boolean } {
  const known = memory.analysisStart === analysisStart ? memory : {};
  const asksForAction = action !== 'keep_running' && action !== 'withheld';
  const advice = asksForAction ? `${action} ${variant_name}` : null;
  const recommendation = follow(known.recommendation, advice, now);
  const alarm = follow(known.alarm, srm.alarm ? 'alarm' : null, now);
  return {
    memory: { analysisStart, recommendation: recommendation.track, alarm: alarm.track },
    isNewRecommendation: recommendation.isNews,
    isNewAlarm: alarm.isNews,
  };
}
