// An item's parts as other tools take them.
import type { Content, Reference, Turn } from '../items/item';

export const rightAnswersOf = ({ answer, acceptedAnswers }: Content): string[] => [
  ...new Set(answer === null ? acceptedAnswers : [answer, ...acceptedAnswers]),
];

export function passageOf(reference: Reference): string {
  if (typeof reference === 'string') return reference;
  const text = reference.content ?? reference.text;
  return typeof text === 'string' ? text : JSON.stringify(reference);
}

/** With the members that OpenAI's chat API knows, which refuses any other. */
export function messageFor(turn: Turn): object {
  const { role, content, name, tool_calls, tool_call_id } = turn as Turn & Record<string, unknown>;
  return { role, content, name, tool_calls, tool_call_id };
}
