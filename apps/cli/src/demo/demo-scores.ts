// Made-up scores from a judge that favours the wordy prompt, and from experts who do not.
import type { Api } from '../api';
import { WORDY } from './demo-experiments';
import { arrivalOf, chance, eventId } from './seeded';

const UNITS = 2400;
const PER_BATCH = 800;
const HELPFUL = 0.6;
const REVIEWED = 0.05;
/** How often the judge passes an answer that an expert would fail: 15 points more for `wordy`. */
const LENIENCY = { concise: 0.05, wordy: 0.05 + 0.15 / (1 - HELPFUL) };

const idOf = (number: number, type: string) => eventId(`${WORDY.name} ${number} ${type}`);

function scoresOf(number: number, now: number): object[] {
  const draw = (name: string) => chance(`${WORDY.name} ${number} ${name}`);
  const variant = WORDY.variants[draw('variant') < 0.5 ? 0 : 1];
  const score = (event_type: string, isHelpful: boolean) => ({
    event_id: idOf(number, event_type),
    event_type,
    unit_type: 'user',
    unit_id: `synthetic-reader-${number}`,
    timestamp: new Date(arrivalOf(number, UNITS, now)).toISOString(),
    experiments: [{ experiment_id: WORDY.id, variant_id: variant.id }],
    metrics: { helpful: Number(isHelpful) },
    payload: { answer_id: `synthetic-answer-${number}`, synthetic: true },
  });
  const isHelpful = draw('helpful') < HELPFUL;
  return [
    score('custom.answer_judged', isHelpful || draw('judge') < LENIENCY[variant.name]),
    ...(draw('review') < REVIEWED ? [score('custom.answer_reviewed', isHelpful)] : []),
  ];
}

export async function loadDemoScores(ingestion: Api): Promise<void> {
  if (await ingestion.find(`/api/v1/events/${idOf(UNITS - 1, 'custom.answer_judged')}`)) return;
  const now = Date.now();
  for (let first = 0; first < UNITS; first += PER_BATCH) {
    const events = Array.from({ length: PER_BATCH }, (_, offset) => scoresOf(first + offset, now));
    await ingestion.send('POST', '/api/v1/events/batch', { events: events.flat() });
  }
}
