// Two weeks of made-up users, sent through the same routes as real ones. The generator is seeded,
// so every installation's demo tells the same story.
import type { Api } from '../api';
import { CHATBOT, PLANNER } from './demo-experiments';
import { arrivalOf, chance, eventId } from './seeded';

const UNITS = 3000;
/** Every so-manyth unit also talks to the assistant. */
const CHATS_EVERY = 5;

const EXCHANGES = [
  [
    'Can I swap a meal after the plan is made?',
    'Yes. Open the day, choose Swap, and pick one of the suggestions.',
  ],
  [
    'How do I tell you about a nut allergy?',
    'Add it under Household, then Allergies. Recipes with nuts are then left out.',
  ],
  [
    'Can the plan feed five people?',
    'Set the household size to five, and every recipe and the shopping list are scaled.',
  ],
  [
    'Do you have vegetarian weeks?',
    'Choose Vegetarian under Preferences, and the next plan will have no meat or fish.',
  ],
  [
    'How long do the recipes take?',
    'Most take under 40 minutes. You can set a shorter limit for weekdays.',
  ],
  ['Can I keep to a weekly budget?', 'I am not sure. You could try choosing cheaper recipes.'],
  ['What happens to leftovers?', 'The plan reuses them within two days where a recipe allows it.'],
  [
    'How do I share the shopping list?',
    'Use Share at the top of the list to send a link that updates as you tick items off.',
  ],
] as const;

interface Assignment {
  experiment_id: string;
  variant_id: string;
  variant_name: string;
}

type Emit = (event_type: string, fields?: object) => void;

function plan(emit: Emit, draw: (name: string) => number, explores: boolean): void {
  emit('plan_generated', {
    metrics: {
      latency_ms: Math.round(320 + 260 * draw('latency')),
      token_count: Math.round(900 + 600 * draw('tokens')),
    },
  });
  if (draw('swap') < (explores ? 0.3 : 0.33)) emit('meal_swapped');
  emit(draw('accept') < (explores ? 0.5 : 0.41) ? 'plan_accepted' : 'plan_rejected');
}

function chat(
  emit: Emit,
  draw: (name: string) => number,
  session_id: string,
  isTerse: boolean,
): void {
  const context = { session_id, flow_id: 'onboarding_v1' };
  const [question, answer] =
    EXCHANGES[Math.floor(draw('topic') * EXCHANGES.length)] ?? EXCHANGES[0];
  emit('conversation_started', { context });
  emit('message_sent', { context, payload: { sender: 'user', message_text: question } });
  const metrics = { latency_ms: Math.round((isTerse ? 640 : 700) + 500 * draw('reply')) };
  emit('message_sent', { context, metrics, payload: { sender: 'bot', message_text: answer } });
  emit(draw('finish') < (isTerse ? 0.64 : 0.6) ? 'flow_completed' : 'user_dropped_off', {
    context,
  });
}

async function eventsOf(assignment: Api, number: number, now: number): Promise<object[]> {
  const unit = { unit_type: 'user', unit_id: `synthetic-${number}` };
  const requested_experiments =
    number % CHATS_EVERY === 0 ? [PLANNER.name, CHATBOT.name] : [PLANNER.name];
  const { assignments } = await assignment.send<{ assignments: Assignment[] }>(
    'POST',
    '/api/v1/assignments',
    { ...unit, requested_experiments },
  );

  const draw = (name: string) => chance(`${number} ${name}`);
  const arrival = arrivalOf(number, UNITS, now);
  const events: object[] = [];
  for (const { experiment_id, variant_id, variant_name } of assignments) {
    const emit: Emit = (event_type, fields) => {
      const timestamp = new Date(arrival + events.length * 5000).toISOString();
      events.push({
        event_id: eventId(`${number} ${events.length}`),
        event_type,
        ...unit,
        timestamp,
        experiments: [{ experiment_id, variant_id }],
        ...fields,
      });
    };
    if (experiment_id === PLANNER.id) plan(emit, draw, variant_name === 'variant_a');
    else chat(emit, draw, `synthetic-session-${number}`, variant_name === 'variant_c');
  }
  return events;
}

export async function loadDemoTraffic(assignment: Api, ingestion: Api): Promise<void> {
  // The last unit's first event shows that an earlier start got to the end.
  if (await ingestion.find(`/api/v1/events/${eventId(`${UNITS - 1} 0`)}`)) return;
  const now = Date.now();
  for (let first = 0; first < UNITS; first += 50) {
    const events = await Promise.all(
      Array.from({ length: 50 }, (_, offset) => eventsOf(assignment, first + offset, now)),
    );
    await ingestion.send('POST', '/api/v1/events/batch', { events: events.flat() });
  }
}
