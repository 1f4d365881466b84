import type { ExperimentReference } from '@assay/events';
import { mask, MASK_KINDS, type MaskKind } from '@assay/masking';
import { canonicalJson } from '@assay/platform';
import { MAX_TEXT_LENGTH, type Reference, type Turn } from '../items/item';
import { type Exchange, MAX_ANSWER_MESSAGES } from './pairing';
import { fitting, maskRefs } from './refs';
import type { KnownTurn, TurnText } from './turns.queries';

/** An exchange as one dataset may see it. */
export interface Transcript {
  history: Turn[];
  question: string;
  answer: string;
  refs: Reference[];
}

/** What a reviewer may not know of an answer. */
export interface Source {
  eventId: string;
  answerId: string | null;
  answeredAt: string;
  experiments: ExperimentReference[];
}

const distinct = <Value>(values: Value[]): Value[] => [
  ...new Map(values.map((value) => [canonicalJson(value), value])).values(),
];

function joined(parts: string[], isCut = false): string {
  const text = parts.join('\n\n');
  return isCut || text.length > MAX_TEXT_LENGTH
    ? `${text.slice(0, MAX_TEXT_LENGTH - 1).replace(/\p{Cs}$/u, '')}…`
    : text;
}

/** `undefined` if its question or a part of its answer has been forgotten. */
export function transcriptOf(
  { history, question, answer }: Exchange<KnownTurn>,
  texts: Map<string, TurnText>,
  kinds: readonly MaskKind[],
): Transcript | undefined {
  const read = (turns: KnownTurn[]) =>
    turns.flatMap(({ eventId, role, details }) => {
      const text = texts.get(eventId);
      if (!text) return [];
      const refs = text.refs ?? [];
      const owed = kinds.filter((kind) => !(details?.masked ?? MASK_KINDS).includes(kind));
      return owed.length === 0
        ? { role, content: text.content, refs }
        : { role, content: mask(text.content, owed), refs: maskRefs(refs, owed) };
    });
  const [asked] = read(question ? [question] : []);
  const parts = read(answer.slice(0, MAX_ANSWER_MESSAGES));
  if (!asked || parts.length < Math.min(answer.length, MAX_ANSWER_MESSAGES)) return undefined;

  const earlier: Turn[] = [];
  for (const { role, content } of read(history)) {
    const last = earlier.at(-1);
    if (role === 'assistant' && last?.role === role) last.content = joined([last.content, content]);
    else earlier.push({ role, content });
  }
  return {
    history: earlier,
    question: asked.content,
    answer: joined(
      parts.map(({ content }) => content),
      parts.length < answer.length,
    ),
    refs: fitting(distinct(parts.flatMap(({ refs }) => refs))),
  };
}

export function sourceOf({ answer, answerId }: Exchange<KnownTurn>): Source {
  const [{ eventId, details, time }] = answer;
  return {
    eventId,
    answerId: answerId ?? null,
    answeredAt: details?.timestamp ?? new Date(time).toISOString(),
    experiments: distinct(answer.flatMap((turn) => turn.details?.experiments ?? [])),
  };
}
