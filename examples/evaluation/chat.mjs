// What your product does: it gets each user's variant, answers them, and logs both messages.
// These users are synthetic, and both variants are right 60% of the time.
import { call } from './call.mjs';
import { reply } from './sums.mjs';

const USERS = 1000;

/** @param {number} number */
async function chat(number) {
  const unit = { unit_type: 'user', unit_id: `pupil-${number}` };
  const body = { ...unit, requested_experiments: ['tutor_prompt'] };
  const { assignments } = /** @type {{ assignments: Record<string, string>[] }} */ (
    await call('assignment', '/api/v1/assignments', { body })
  );
  const [{ experiment_id, variant_id, variant_name } = {}] = assignments;
  const question = `What is ${number} + ${number * 7}?`;
  const answer = reply(question, { accuracy: 0.6, isWordy: variant_name === 'wordy' });
  return Object.entries({ user: question, bot: answer }).map(([sender, message_text], turn) => ({
    event_type: 'message_sent',
    ...unit,
    timestamp: new Date(Date.now() + turn).toISOString(),
    experiments: [{ experiment_id, variant_id }],
    context: { session_id: `lesson-${number}`, flow_id: 'tutor' },
    payload: { sender, message_text },
  }));
}

for (let first = 0; first < USERS; first += 50) {
  const chats = await Promise.all(Array.from({ length: 50 }, (_, offset) => chat(first + offset)));
  await call('ingestion', '/api/v1/events/batch', { body: { events: chats.flat() } });
}
console.log(`${USERS} synthetic users have had an answer.`);
