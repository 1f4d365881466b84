// Of a unit's events of one type about one answer, only the latest counts. All of them are stored,
// because which is the latest depends on the times that an experiment and a metric take in.
import { type AcceptedEvent, answerIdIn } from '@assay/events';
import type { Fact } from './measuring';

/** What the event is about, and which version of that statement it is. */
export function answerIn(event: AcceptedEvent): Pick<Fact, 'answerId' | 'revision'> | undefined {
  // The messages of one answer are its parts, and none corrects another.
  const answerId = event.event_type === 'message_sent' ? undefined : answerIdIn(event);
  if (answerId === undefined || event.flags?.includes('not_from_service')) return undefined;
  const revision = event.payload?.revision;
  return { answerId, revision: typeof revision === 'number' ? revision : null };
}

/** The same for facts that replace each other. An event's type holds no line break. */
export const subjectOf = ({ eventType, answerId }: Pick<Fact, 'eventType' | 'answerId'>): string =>
  `${eventType}\n${answerId}`;

const byAge = (a: Fact, b: Fact) =>
  (a.revision ?? 0) - (b.revision ?? 0) || a.time - b.time || a.receivedAt - b.receivedAt;

/** Without the facts that others among them replace. Where nothing else tells two apart, their order does. */
export function withoutReplaced(facts: Fact[]): Fact[] {
  if (facts.length < 2) return facts;
  const latest = new Map<string, Fact>();
  for (const fact of facts) {
    if (fact.answerId == null) continue;
    const rival = latest.get(subjectOf(fact));
    if (!rival || byAge(rival, fact) <= 0) latest.set(subjectOf(fact), fact);
  }
  if (latest.size === 0) return facts;
  return facts.filter((fact) => fact.answerId == null || latest.get(subjectOf(fact)) === fact);
}
