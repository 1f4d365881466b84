import { mask } from '@assay/masking';
import { compare, load, median, peakMemoryMb } from './measure';
import type { Rig } from './rig';
import { sampleEvent } from './sample-events';

const LENGTHS = [10_000, 100_000, 1_000_000];

/** Each is repeated to the length. All but the first few are the dearest input of one rule. */
const TEXTS = {
  'English prose': 'Simmer 250 g of rice for 12 minutes, and let it stand for another 5. ',
  'Japanese prose': '米２５０ｇを１２分煮て、さらに５分蒸らしてください。',
  'contact details': 'Ada, ada@example.com, 020 7946 0123, 4111 1111 1111 1111. ',
  'one word': 'a',
  'dotted words and signs': 'a.b.c.d.e.f.g.h.i.j.k.l.m.n.o.p.q.r.s.t.u.v.w.x.y.z@',
  'only signs': 'a@',
  'one number': '7',
  'single digits': '4 1 7 3 9 2 ',
  'groups of four': '4123 5871 ',
  'near phone numbers': '0999 999 991, ',
  'groups of three': '012 345 678 ',
  'near international numbers': '+44 1 2 3 4 5 6 7 8 9 1 2 3 4 5 6, ',
};

function cpuMsToMask(text: string): number {
  const before = process.cpuUsage();
  mask(text);
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1000;
}

/** If the time is linear in the text, each row has the same figure at every length. */
export function benchMasking({ options }: Rig): Promise<void> {
  const rows = Object.entries(TEXTS).map(([name, piece]) => {
    const figures = LENGTHS.map((length) => {
      const text = piece.repeat(length / piece.length);
      const ms = median(Array.from({ length: options.rounds }, () => cpuMsToMask(text)));
      return [length, Number(((ms * 1000) / text.length).toPrecision(2))];
    });
    return [name, Object.fromEntries(figures) as object];
  });
  console.log('Milliseconds of CPU time for 1,000 characters, by the length of the text');
  console.table(Object.fromEntries(rows));
  return Promise.resolve();
}

const MESSAGES_A_SESSION = 12;
const SESSIONS_AT_ONCE = 1000;
let sent = 0;

/** Sessions take turns, and each goes: a question, a filler, an answer. */
function nextMessage() {
  const round = Math.floor(sent / SESSIONS_AT_ONCE);
  const cohort = Math.floor(round / MESSAGES_A_SESSION);
  const event = sampleEvent(cohort * SESSIONS_AT_ONCE + (sent++ % SESSIONS_AT_ONCE));
  const message_text = round % 3 === 1 ? 'One moment' : TEXTS['English prose'].repeat(4);
  return round % 3 === 0 ? event : { ...event, payload: { sender: 'bot', message_text } };
}

/** The two take turns, as in the benchmark of the results consumer. */
export async function benchCapture(rig: Rig): Promise<void> {
  const transport = await rig.transport();
  const ingestion = await rig.service('event-ingestion-service', transport);
  const truth = await rig.service('ground-truth-service', transport);
  await rig.call('PUT', `${truth.url}/v1/datasets/bench`, { capture: { sampleRate: 0.05 } });
  const gate = await rig.pool.connect();
  const count = async (table: string) =>
    Number((await rig.pool.query<{ n: string }>(`SELECT count(*) n FROM ${table}`)).rows[0]?.n);
  await compare(rig, {
    'ingestion, batches of 100': async () => {
      await gate.query('BEGIN; LOCK ground_truth.handled_messages IN EXCLUSIVE MODE');
      const sample = await load(rig, ingestion, {
        connections: 4,
        next: () => ({
          path: '/api/v1/events/batch',
          body: JSON.stringify({ events: Array.from({ length: 100 }, nextMessage) }),
        }),
      });
      return { ...sample, count: sample.count * 100 };
    },
    'capture of 5%': async () => {
      const [stored, handled] = [
        await count('ingestion.events'),
        await count('ground_truth.turns'),
      ];
      await gate.query('COMMIT');
      const seconds = await rig.secondsUntil(
        `(SELECT count(*) FROM ground_truth.turns) >= ${stored}`,
      );
      return { count: stored - handled, seconds };
    },
  });
  gate.release();
  console.log(`${await count('ground_truth.items')} items; peak memory ${peakMemoryMb(truth)} MB`);
}
