import { inOrderSaid, type Timed } from './ordering';

export const MAX_EARLIER_MESSAGES = 20;
export const MAX_ANSWER_MESSAGES = 50;

interface Pairable extends Timed {
  eventId: string;
  details: { answerId?: string } | null;
}

/** An answer, and what it was to. */
export interface Exchange<Turn> {
  history: Turn[];
  /** Absent for a greeting, which answers no question. */
  question?: Turn;
  answer: [Turn, ...Turn[]];
  /** The bot's own, if it gave one. */
  answerId?: string;
}

/** A session's answers. Consecutive messages of the bot are one, unless it gave them different ids. */
export function exchangesIn<Turn extends Pairable>(session: Turn[]): Exchange<Turn>[] {
  const turns = inOrderSaid(session);
  const exchanges: Exchange<Turn>[] = [];
  let asked = -1;
  let current: Exchange<Turn> | undefined;
  turns.forEach((turn, index) => {
    const answerId = turn.details?.answerId;
    if (turn.role === 'user') {
      [asked, current] = [index, undefined];
    } else if (current && (!answerId || (current.answerId ??= answerId) === answerId)) {
      current.answer.push(turn);
    } else {
      const history = turns.slice(Math.max(0, asked - MAX_EARLIER_MESSAGES), Math.max(0, asked));
      exchanges.push((current = { history, question: turns[asked], answer: [turn], answerId }));
    }
  });
  return exchanges;
}

export const turnsOf = <Turn>({ history, question, answer }: Exchange<Turn>): Turn[] => [
  ...history,
  ...(question ? [question] : []),
  ...answer.slice(0, MAX_ANSWER_MESSAGES),
];

/** The exchanges that the new messages make or alter, with any answer that they show to be a greeting. */
export function exchangesChanged<Turn extends Pairable>(
  session: Turn[],
  isNew: (turn: Turn) => boolean,
): Exchange<Turn>[] {
  const spell = (exchange: Exchange<Turn>) =>
    [exchange.answer.length, ...turnsOf(exchange).map(({ eventId }) => eventId)].join();
  const before = exchangesIn(session.filter((turn) => !isNew(turn))).filter(
    (each) => each.question,
  );
  const known = new Set(before.map(spell));
  const wereAnswers = new Set(before.flatMap(({ answer }) => answer));
  return exchangesIn(session).filter((exchange) =>
    exchange.question
      ? !known.has(spell(exchange))
      : exchange.answer.some((turn) => wereAnswers.has(turn)),
  );
}
