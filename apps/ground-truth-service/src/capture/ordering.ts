// The order in which a session's messages were said. The user's may be stamped by another clock
// than the bot's, and any may arrive late, so neither timestamps nor arrival can be trusted alone.
import type { Role } from './messages';

/** Messages whose timestamps are further apart are never reordered on the evidence of arrival. */
const MAX_SKEW_MS = 60_000;
/** Two servers that both keep good time can still differ by so much. */
const SERVER_DRIFT_MS = 1000;

export interface Timed {
  role: Role;
  /** Milliseconds since the epoch, by its sender's clock. */
  time: number;
  /** By ours. Unknown for a message that version 1 stored. */
  receivedAt: number | null;
  /** Its place in the order of arrival. */
  seq: number;
}

const isUsers = ({ role }: Timed) => role === 'user';

/** How far the sender's clock must be ahead of ours: nothing is received before it is said. */
const leadOf = (turns: Timed[]): number =>
  turns.reduce((lead, { time, receivedAt }) => Math.max(lead, time - (receivedAt ?? time)), 0);

/** How far the user's clock is known to be ahead of the bot's. Unknown if the bot's is wrong too. */
function skewOf(turns: Timed[]): number {
  const botsLead = leadOf(turns.filter((turn) => !isUsers(turn)));
  return botsLead > SERVER_DRIFT_MS ? 0 : Math.max(0, leadOf(turns.filter(isUsers)) - botsLead);
}

function byClocks<Turn extends Timed>(turns: Turn[], skew: number): { turn: Turn; time: number }[] {
  return turns
    .map((turn) => ({ turn, time: isUsers(turn) ? turn.time - skew : turn.time }))
    .sort((a, b) => a.time - b.time || a.turn.seq - b.turn.seq);
}

/** The senders take turns as they did on arrival. Each sender's own messages keep their clock's order. */
function byArrival<Turn extends Timed>(inOrder: Turn[]): Turn[] {
  const waiting = {
    user: inOrder.filter(isUsers).reverse(),
    assistant: inOrder.filter((turn) => !isUsers(turn)).reverse(),
  };
  return inOrder.toSorted((a, b) => a.seq - b.seq).map(({ role }) => waiting[role].pop() as Turn);
}

/** The shortest stretches that hold the same messages in both orders, each with its possible readings. */
function* stretchesOf<Turn extends Timed>(turns: Turn[], skew: number): Generator<Turn[][]> {
  const timed = byClocks(turns, skew);
  const timeOf = new Map(timed.map(({ turn, time }) => [turn, time]));
  const stamped = timed.map(({ turn }) => turn);
  const arrived = byArrival(stamped);
  for (let start = 0, end = 1, surplus = 0; end <= stamped.length; end++) {
    surplus +=
      Number(isUsers(stamped[end - 1] as Turn)) - Number(isUsers(arrived[end - 1] as Turn));
    if (surplus !== 0) continue;
    const other = arrived.slice(start, end);
    let latest = -Infinity;
    const isPlausible = other.every((turn) => {
      const time = timeOf.get(turn) as number;
      latest = Math.max(latest, time);
      return latest - time <= MAX_SKEW_MS;
    });
    yield [stamped.slice(start, end), ...(end - start > 1 && isPlausible ? [other] : [])];
    start = end;
  }
}

/** A reading of the stretches so far. */
interface Reading<Turn> {
  turns: Turn[];
  earlier?: Reading<Turn>;
  answered: number;
  /** The stretches that it takes in their order of arrival. */
  departures: number;
}

function extend<Turn extends Timed>(
  earlier: Reading<Turn>,
  turns: Turn[],
  departures: number,
): Reading<Turn> {
  const answers = turns.filter(
    (turn, index) => !isUsers(turn) && (turns[index - 1] ?? earlier.turns.at(-1))?.role === 'user',
  );
  return {
    turns,
    earlier,
    answered: earlier.answered + answers.length,
    departures: earlier.departures + departures,
  };
}

const bestFirst = (a: Reading<unknown>, b: Reading<unknown>) =>
  b.answered - a.answered || a.departures - b.departures;

/** By the timestamps, except where the order of arrival gives more of the questions an answer. */
function bestReading<Turn extends Timed>(turns: Turn[], skew: number): Reading<Turn> {
  let readings: Reading<Turn>[] = [{ turns: [], answered: 0, departures: 0 }];
  for (const choices of stretchesOf(turns, skew)) {
    const sofar = readings;
    // What follows depends only on how this stretch is read, so each choice keeps its best past.
    readings = choices.flatMap((choice, departures) =>
      sofar
        .map((reading) => extend(reading, choice, departures))
        .sort(bestFirst)
        .slice(0, 1),
    );
  }
  return readings.sort(bestFirst)[0] as Reading<Turn>;
}

export function inOrderSaid<Turn extends Timed>(turns: Turn[]): Turn[] {
  // One stray timestamp looks like a skew too. Correcting for it would leave questions unanswered.
  const readings = [...new Set([skewOf(turns), 0])].map((skew) => bestReading(turns, skew));
  const stretches: Turn[][] = [];
  for (let at = readings.sort((a, b) => b.answered - a.answered)[0]; at; at = at.earlier)
    stretches.push(at.turns);
  return stretches.reverse().flat();
}
